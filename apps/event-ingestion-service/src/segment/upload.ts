import { decodeUtf8, invalidBody, MIB } from '@assay/platform';
import { tooLarge } from '@assay/problem-details';
import { nestsTooDeep, TOO_DEEP } from '../intake/event-fields';
import { isObject, nullifyNonFinite, parseExactly, stringifyExactly } from '../intake/exact-json';

export const MAX_BODY_BYTES = 10 * MIB;
/** Segment's own limit for a batch. */
export const MAX_MESSAGES = 2500;

/** What one request brings. */
export interface Upload {
  messages: unknown[];
  /** When a batch left, by its sender's clock. */
  sentAt?: unknown;
}

/** The content type is no guide: SDKs label their JSON as plain text, or as a form. */
export const parseBody = (bytes: Buffer): unknown =>
  parseExactly(nullifyNonFinite(decodeUtf8(bytes)));

/** A batch's `context` belongs to each of its messages, whose own keys win. */
function withContext(messages: unknown[], shared: Record<string, unknown>): unknown[] {
  if (nestsTooDeep(shared)) throw invalidBody([{ field: 'context', error: TOO_DEEP }]);
  if (stringifyExactly(shared).length * messages.length > MAX_BODY_BYTES)
    throw tooLarge(
      `The batch's context, copied to each message, exceeds ${MAX_BODY_BYTES / MIB} MiB`,
    );
  return messages.map((message) => {
    if (!isObject(message)) return message;
    const own = message.context ?? {};
    return isObject(own) ? { ...message, context: { ...shared, ...own } } : message;
  });
}

export function batchOf(body: unknown): Upload {
  const { batch, context, sentAt } = isObject(body) ? body : {};
  if (!Array.isArray(batch))
    throw invalidBody([{ field: 'batch', error: batch == null ? 'required' : 'must be an array' }]);
  if (batch.length > MAX_MESSAGES) throw tooLarge(`A batch may hold ${MAX_MESSAGES} messages`);
  return { messages: isObject(context) ? withContext(batch, context) : batch, sentAt };
}

/** A message that came alone, to the route for calls of this `type`. */
export function callOf(body: unknown, type: string | undefined): Upload {
  if (!isObject(body)) throw invalidBody([{ field: 'body', error: 'must be a JSON object' }]);
  return { messages: [{ ...body, type: body.type ?? type }] };
}
