import { AssayError } from '@assay/client';

/** What was typed cannot even be put into a request. */
export class FieldError extends Error {
  constructor(
    readonly path: string,
    message: string,
  ) {
    super(message);
  }
}

/** A refusal's messages by the path of their field in a form: `variants[0].name` is `variants.0.name`. */
export function fieldErrorsOf(error: unknown): Record<string, string> {
  if (error instanceof FieldError) return { [error.path]: error.message };
  const details = error instanceof AssayError ? error.problem.details : undefined;
  const errors: Record<string, string> = {};
  for (const detail of (details ?? []) as { field: string; error: string; message?: string }[]) {
    const path = detail.field.replace(/\[(\d+)\]/g, '.$1');
    errors[path] = [errors[path], detail.message ?? detail.error].filter(Boolean).join('; ');
  }
  return errors;
}
