export interface FieldError {
  /** A path into the request, such as `variants[1].config`. */
  field: string;
  error: string;
  /** In words, where `error` is a code. */
  message?: string;
}

export interface ProblemOptions {
  title?: string;
  details?: FieldError[];
  retryAfterSeconds?: number;
  headers?: Record<string, string>;
  /** Logged, never sent. */
  cause?: unknown;
}

/** An error whose message is meant for the caller. Anything else thrown is answered as a bare 500. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    /** Stable and in snake_case; a service's error format decides how it is spelt on the wire. */
    readonly code: string,
    message: string,
    readonly options: ProblemOptions = {},
  ) {
    super(message, { cause: options.cause });
  }
}

export const invalid = (message: string, details?: FieldError[]): Problem =>
  new Problem(400, 'validation_error', message, { details });

export const unauthorized = (cause?: unknown): Problem =>
  new Problem(401, 'unauthorized', 'Invalid or missing authentication token', {
    headers: { 'www-authenticate': 'Bearer' },
    cause,
  });

export const forbidden = (message: string): Problem => new Problem(403, 'forbidden', message);

export const notFound = (message: string): Problem => new Problem(404, 'not_found', message);

export const conflict = (message: string): Problem => new Problem(409, 'conflict', message);

export const tooLarge = (message: string): Problem =>
  new Problem(413, 'payload_too_large', message);

export const unsupportedMediaType = (message: string): Problem =>
  new Problem(415, 'unsupported_media_type', message);

export const rateLimited = (message: string, retryAfterSeconds: number): Problem =>
  new Problem(429, 'rate_limited', message, { retryAfterSeconds });

export const unavailable = (message: string, cause?: unknown): Problem =>
  new Problem(503, 'service_unavailable', message, { retryAfterSeconds: 5, cause });

/** The message of anything that can be thrown. */
export function messageOf(error: unknown): string {
  // Node's own errors are no instances of Error inside a vm context.
  const { message, code } = Object(error) as { message?: unknown; code?: unknown };
  return (
    [message, code].find((text): text is string => typeof text === 'string' && text !== '') ??
    String(error)
  );
}
