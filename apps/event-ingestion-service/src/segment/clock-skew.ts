import { parseTimestamp } from '@assay/platform';
import { isObject } from '../intake/exact-json';

/** A smaller difference may be the request's time on its way, and results allow for as much. */
const TOLERANCE_MS = 5000;

/**
 * A server's clock is kept right, and its timestamps often come from records. Some of these SDKs
 * also repeat the first `sentAt` in a retry, so an outage would pass for a slow clock.
 */
const SERVER_SDK = /analytics-(node|python|java|go|ruby|php)$/;

function isFromServer({ context }: Record<string, unknown>): boolean {
  const name = isObject(context) && isObject(context.library) && context.library.name;
  return typeof name === 'string' && SERVER_SDK.test(name);
}

/** NaN for what is no timestamp. */
function millisecondsOf(value: unknown): number {
  const parsed = parseTimestamp(typeof value === 'string' ? value : '');
  return 'utc' in parsed ? Date.parse(parsed.utc) : NaN;
}

/**
 * Segment's correction for a device's clock: `receivedAt - (sentAt - originalTimestamp)`. A message
 * that has both timestamps was corrected before, as in an export, or was dated on purpose.
 */
export function withCorrectedTime(
  message: unknown,
  batchSentAt: unknown,
  receivedAt: Date,
): unknown {
  if (!isObject(message) || isFromServer(message)) return message;
  if (message.timestamp != null && message.originalTimestamp != null) return message;

  const originalTimestamp = message.timestamp ?? message.originalTimestamp;
  const skew = receivedAt.getTime() - millisecondsOf(batchSentAt ?? message.sentAt);
  const corrected = millisecondsOf(originalTimestamp) + skew;
  if (Number.isNaN(corrected) || Math.abs(skew) <= TOLERANCE_MS) return message;
  return { ...message, timestamp: new Date(corrected).toISOString(), originalTimestamp };
}
