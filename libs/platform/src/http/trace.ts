import { randomFillSync, randomUUID } from 'node:crypto';

/** What ties a request to the calls and messages that it causes. */
export interface Trace {
  requestId: string;
  correlationId: string;
  traceparent: string;
}

const ID = /^[\x20-\x7e]{1,200}$/;
const TRACEPARENT = /^(?!ff)[0-9a-f]{2}-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}$/;

const matching = (pattern: RegExp, value: unknown) =>
  typeof value === 'string' && pattern.test(value) ? value : undefined;

/** Random bytes, drawn in bulk: a call for each request would cost more than the rest of this file. */
const entropy = Buffer.alloc(24 * 256);
let used = entropy.length;

function randomHex(bytes: number): string {
  if (used + bytes > entropy.length) {
    randomFillSync(entropy);
    used = 0;
  }
  return entropy.toString('hex', used, (used += bytes));
}

const newTraceparent = () => `00-${randomHex(16)}-${randomHex(8)}-00`;

/** Reads the trace from HTTP or message headers, and makes up what is absent or malformed. */
export function traceFrom(headers: Record<string, unknown> = {}): Trace {
  const requestId = matching(ID, headers['x-request-id']) ?? randomUUID();
  return {
    requestId,
    correlationId: matching(ID, headers['x-correlation-id']) ?? requestId,
    traceparent: matching(TRACEPARENT, headers.traceparent) ?? newTraceparent(),
  };
}

export function traceHeaders(trace: Trace): Record<string, string> {
  return {
    'x-request-id': trace.requestId,
    'x-correlation-id': trace.correlationId,
    traceparent: trace.traceparent,
  };
}

export const traceIdOf = (trace: Trace): string => trace.traceparent.slice(3, 35);
