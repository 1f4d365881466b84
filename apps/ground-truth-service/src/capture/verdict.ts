import { derivedUuid, type Publication, TOPICS, unitKey } from '@assay/events';
import type { Trace } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Item } from '../items/item';
import { markJudged } from './origins.queries';

const EVENT_TYPE = 'custom.answer_reviewed';

/** A text box changes line ends, and a stray space at the end is no correction. */
const plain = (text: string | null) => text?.replace(/\r\n?/g, '\n').trim();

/** The event for an approved or deleted item: none unless it was captured and is judged for the first time. */
export async function takeVerdict(
  db: EntityManager,
  item: Item,
  trace: Trace,
): Promise<Publication[]> {
  const origin = await markJudged(db, item);
  if (!origin) return [];
  const { tenant_id: tenantId, unit_type, unit_id, experiments } = origin;
  const event = {
    // From the answer and not the item: one that two datasets captured still counts once.
    event_id: derivedUuid(EVENT_TYPE, origin.event_id),
    event_type: EVENT_TYPE,
    unit_type,
    unit_id,
    // Dated as the answer was, so that a review after the experiment's end still counts in it.
    timestamp: origin.answered_at,
    experiments,
    metrics: {
      unchanged: Number(item.status === 'approved' && plain(item.answer) === plain(origin.answer)),
    },
    payload: {
      dataset: item.dataset,
      item_id: item.id,
      status: item.status,
      answer_event_id: origin.event_id,
    },
  };
  const envelope = {
    id: event.event_id,
    type: EVENT_TYPE,
    tenantId,
    key: unitKey(origin),
    time: event.timestamp,
    data: JSON.stringify(event),
  };
  return [{ topic: TOPICS.inbound, envelopes: [envelope], trace }];
}
