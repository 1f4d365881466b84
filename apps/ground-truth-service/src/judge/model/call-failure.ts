import type { APIError } from 'openai';
import type { Failure } from './judgement';

const LONGEST_RETRY_AFTER_MS = 86_400_000;

/** `Retry-After` is in seconds, or a date. OpenAI and Azure also send it in milliseconds. */
function retryAfterIn(headers: Headers | undefined, nowMs: number): number | undefined {
  const after = headers?.get('retry-after') ?? '';
  const ms = [
    parseFloat(headers?.get('retry-after-ms') ?? ''),
    /^[\d.]+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - nowMs,
  ].find((each) => each > 0);
  return ms && Math.min(Math.ceil(ms), LONGEST_RETRY_AFTER_MS);
}

function kindOf(status: number): Failure['kind'] {
  if (status === 429) return 'rate_limited';
  if (status === 408) return 'timeout';
  if (status >= 500 || status === 409) return 'unavailable';
  // These are about one request, such as a case that is too long. The rest are about the settings.
  return [400, 413, 422].includes(status) ? 'rejected' : 'refused';
}

const codeOf = (error: unknown): string | undefined =>
  error instanceof Object
    ? (codeOf((error as Error).cause) ?? (error as NodeJS.ErrnoException).code)
    : undefined;

/** What the SDK threw, as a failure. */
export function failureOf(error: unknown, nowMs: number): Failure {
  const { status, headers, message } = error as APIError;
  if (status === undefined)
    return {
      kind: 'unavailable',
      detail: `the call failed (${codeOf(error) ?? 'no readable response'})`,
      serverSaid: message,
    };
  return {
    kind: kindOf(status),
    detail: `the server answered ${status}`,
    retryAfterMs: retryAfterIn(headers, nowMs),
    serverSaid: message,
  };
}
