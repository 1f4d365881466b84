import { derivedUuid, type Received } from '@assay/events';
import { MAX_DEPTH } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { readKafkaMessage, STRUCTURED_TYPE } from '../cloud-events/bindings';
import { fromCloudEvent } from '../cloud-events/from-cloud-event';
import { Unreadable } from '../intake/check-event';
import { isObject, stringifyExactly } from '../intake/exact-json';
import { MAX_BATCH_EVENTS } from '../intake/intake.dto';

/** One of the events in a message. Only a batch of CloudEvents has several. */
export interface Carried {
  /** For `checkEvent`. */
  given: unknown;
  /** Its id, unless it brings one. */
  id: string;
  /** Who it says has sent it. */
  source: unknown;
  /** What to keep if it is refused. */
  letter: () => Received;
}

/** Without what is nested too deeply to be written out again. */
function pruned(value: unknown, depth = 0): unknown {
  // An event's payload lies two levels into its CloudEvent.
  if (depth > MAX_DEPTH + 2) return '(nested too deeply)';
  if (Array.isArray(value)) return value.map((item) => pruned(item, depth + 1));
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, pruned(item, depth + 1)]))
    : value;
}

/** A member of a batch as a message of its own, so that it is replayed and erased alone. */
const memberOf = (batch: Received, id: string, cloudEvent: unknown): Received => ({
  ...batch,
  id,
  headers: { ...batch.headers, 'content-type': STRUCTURED_TYPE },
  value: Buffer.from(stringifyExactly(pruned(cloudEvent))),
});

export function readMessage(message: Received, receivedAt: string): Carried[] {
  const whole = { id: message.id, source: message.headers.ce_source, letter: () => message };
  const refused = (code: string, text: string) => [
    { ...whole, given: new Unreadable({ code, field: 'event', message: text }) },
  ];
  const translated = (cloudEvent: unknown) => ({
    given: fromCloudEvent(cloudEvent, message.tenantId, receivedAt),
    source: isObject(cloudEvent) ? cloudEvent.source : undefined,
  });

  let content;
  try {
    content = readKafkaMessage(message);
  } catch (error) {
    return refused('invalid_json', messageOf(error));
  }
  if ('single' in content) {
    const { single, isCloudEvent } = content;
    return [{ ...whole, ...(isCloudEvent ? translated(single) : { given: single }) }];
  }
  if (content.batch.length > MAX_BATCH_EVENTS)
    return refused('payload_too_large', `a batch may hold ${MAX_BATCH_EVENTS} events`);
  return content.batch.map((cloudEvent, index) => {
    const id = derivedUuid(message.id, String(index));
    return { ...translated(cloudEvent), id, letter: () => memberOf(message, id, cloudEvent) };
  });
}
