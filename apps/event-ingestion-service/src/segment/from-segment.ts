import { derivedUuid } from '@assay/events';
import { ExactNumber, isObject, numberOf } from '../intake/exact-json';
import { eventTypeNamed } from './event-name';

function eventTypeOf({ type = 'track', event }: Record<string, unknown>): unknown {
  const name = type === 'track' ? event : type;
  return typeof name === 'string' ? eventTypeNamed(name) : name;
}

/** Segment's SDKs allow a number for an id. */
export function idOf(value: unknown): unknown {
  if (value instanceof ExactNumber) return value.digits;
  return typeof value === 'number' ? String(value) : value || undefined;
}

/**
 * An alias does not say what kind of id its `previousId` is. Taken for a user's, a device's id would
 * join all who sign in on it. So it counts as a user's too only beside a different `anonymousId`.
 */
function linksOf(message: Record<string, unknown>, mayJoinUsers: boolean): object[] | undefined {
  const anonymous = idOf(message.anonymousId);
  const previous = message.type === 'alias' ? idOf(message.previousId) : undefined;
  const links = [{ unit_type: 'session', unit_id: anonymous }];
  if (previous !== anonymous && previous !== idOf(message.userId)) {
    links.push({ unit_type: 'session', unit_id: previous });
    if (mayJoinUsers && anonymous !== undefined)
      links.push({ unit_type: 'user', unit_id: previous });
  }
  const named = links.filter(({ unit_id }) => unit_id !== undefined);
  return named.length > 0 ? named : undefined;
}

/** A tracking plan may have a property of this name with a meaning of its own. */
const namesExperiments = (value: unknown) =>
  Array.isArray(value) && value.some((item) => isObject(item) && 'variant_id' in item);

/** A message of a Segment SDK as one of our events. What is wrong with it is `checkEvent`'s to say. */
export function fromSegment(message: unknown, receivedAt: string, mayJoinUsers = true): unknown {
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
  // RudderStack's SDKs keep a user's traits in the context.
  const userTraits = type === 'identify' && isObject(context) ? context.traits : undefined;
  const payload = properties ?? traits ?? (isObject(userTraits) ? userTraits : undefined);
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
    links: user === undefined ? undefined : linksOf(message, mayJoinUsers),
    segment: {
      type,
      event,
      messageId,
      ...(payload !== traits && { traits }),
      ...(timestamp != null && { originalTimestamp }),
      ...rest,
    },
  };
}
