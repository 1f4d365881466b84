import { derivedUuid, isEventType } from '@assay/events';
import { ExactNumber, isObject, numberOf } from '../intake/exact-json';

/** `Order Completed` and `orderCompleted` give `order_completed`. Letters of any script stay. */
const snakeCase = (name: string) =>
  name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1_$2')
    .toLowerCase()
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter(Boolean)
    .join('_');

function eventTypeOf({ type = 'track', event }: Record<string, unknown>): unknown {
  const name = type === 'track' ? event : type;
  return typeof name !== 'string' || isEventType(name) ? name : `custom.${snakeCase(name)}`;
}

/** Segment's SDKs allow a number for an id. */
function idOf(value: unknown): unknown {
  if (value instanceof ExactNumber) return value.digits;
  return typeof value === 'number' ? String(value) : value || undefined;
}

/** A tracking plan may have a property of this name with a meaning of its own. */
const namesExperiments = (value: unknown) =>
  Array.isArray(value) && value.some((item) => isObject(item) && 'variant_id' in item);

/** A message of a Segment SDK as one of our events. What is wrong with it is `checkEvent`'s to say. */
export function fromSegment(message: unknown, receivedAt: string): unknown {
  if (!isObject(message)) return message;
  const {
    type,
    event,
    messageId,
    userId,
    properties,
    traits,
    context,
    timestamp,
    originalTimestamp,
    writeKey,
    integrations,
    _metadata,
    ...rest
  } = message;
  const id = idOf(messageId);
  const user = idOf(userId);
  const payload = properties ?? traits;
  const numbers = isObject(properties)
    ? Object.entries(properties).filter(([, value]) => Number.isFinite(numberOf(value)))
    : [];
  return {
    event_id: typeof id === 'string' ? derivedUuid('segment', id) : undefined,
    event_type: eventTypeOf(message),
    unit_type: user === undefined ? 'session' : 'user',
    unit_id: user ?? idOf(rest.anonymousId),
    timestamp: timestamp ?? originalTimestamp ?? receivedAt,
    experiments: [context, properties]
      .filter(isObject)
      .map((holder) => holder.experiments)
      .find(namesExperiments),
    context,
    metrics: numbers.length > 0 ? Object.fromEntries(numbers) : undefined,
    payload,
    segment: { type, event, messageId, ...(payload !== traits && { traits }), ...rest },
  };
}
