import { STATUS_CODES } from 'node:http';
import type { Problem } from './problem';

/** What a service's contract adds to the RFC 7807 body that all services share. */
export interface ErrorFormat {
  /** The end of the problem's `type` URI. */
  typeSuffix(problem: Problem): string;
  members(problem: Problem): Record<string, unknown>;
  /** JSON Schemas of those members, for the OpenAPI document. */
  memberSchemas: Record<string, object>;
}

export const codeAsSuffix = (problem: Problem): string => problem.code.replaceAll('_', '-');

/** `{ error, message, details, retry_after }`, as assignment and ingestion answer. */
export const flatErrors: ErrorFormat = {
  typeSuffix: codeAsSuffix,
  members: ({ code, message, options }) => ({
    error: code,
    message,
    details: options.details,
    retry_after: options.retryAfterSeconds,
  }),
  memberSchemas: {
    error: { type: 'string', description: 'A stable code, such as `validation_error`.' },
    message: { type: 'string' },
    details: {
      type: 'array',
      items: {
        type: 'object',
        required: ['field', 'error'],
        properties: {
          field: { type: 'string' },
          error: { type: 'string' },
          message: { type: 'string' },
        },
      },
    },
    retry_after: { type: 'integer', description: 'Seconds to wait before trying again.' },
  },
};

/** The problem in one sentence, with what is wrong with each field. */
export function describeProblem({ message, options }: Problem): string {
  const fields =
    options.details?.map((detail) => `${detail.field}: ${detail.message ?? detail.error}`) ?? [];
  return fields.length > 0 ? `${message}: ${fields.join('; ')}` : message;
}

export function problemBody(
  problem: Problem,
  format: ErrorFormat,
  request: { instance: string; traceId: string },
): Record<string, unknown> {
  return {
    type: `urn:assay:problems/${format.typeSuffix(problem)}`,
    title: problem.options.title ?? STATUS_CODES[problem.status],
    status: problem.status,
    detail: describeProblem(problem),
    ...request,
    ...format.members(problem),
  };
}

export function problemSchema(format: ErrorFormat): object {
  const text = { type: 'string' };
  const standard = {
    type: text,
    title: text,
    status: { type: 'integer' },
    detail: text,
    instance: text,
    traceId: text,
  };
  return {
    type: 'object',
    required: Object.keys(standard),
    properties: { ...standard, ...format.memberSchemas },
  };
}
