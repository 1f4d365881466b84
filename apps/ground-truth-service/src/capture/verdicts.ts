import { derivedUuid, TOPICS, unitKey } from '@assay/events';
import type { Write } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { type Item, keyOf, Origin } from '../items/item.entity';

const EVENT_TYPE = 'custom.answer_reviewed';

/** A text box changes line ends, and a stray space at the end is no correction. */
const plain = (text: string | null) => text?.replace(/\r\n?/g, '\n').trim();

@Injectable()
export class Verdicts {
  /** For an approved or deleted item that the write has locked. Only a captured item's first verdict counts. */
  async publish({ db, publish }: Write, item: Item): Promise<void> {
    const origin = await db.findOneBy(Origin, { ...keyOf(item), judged: false });
    if (!origin) return;
    await db.update(Origin, keyOf(item), { judged: true });
    const event = {
      // From the answer and not the item: one that two datasets captured still counts once.
      event_id: derivedUuid(EVENT_TYPE, origin.eventId),
      event_type: EVENT_TYPE,
      unit_type: origin.unitType,
      unit_id: origin.unitId,
      // Dated as the answer was, so that a review after the experiment's end still counts in it.
      timestamp: origin.answeredAt,
      experiments: origin.experiments,
      metrics: {
        unchanged: Number(
          item.status === 'approved' && plain(item.answer) === plain(origin.answer),
        ),
      },
      payload: {
        dataset: item.dataset.name,
        item_id: item.id,
        status: item.status,
        answer_event_id: origin.eventId,
      },
    };
    await publish(TOPICS.inbound, [
      {
        id: event.event_id,
        type: EVENT_TYPE,
        key: unitKey(event),
        time: event.timestamp,
        data: JSON.stringify(event),
      },
    ]);
  }
}
