import { ANSWER_REVIEWED, derivedUuid, TOPICS, unitKey } from '@assay/events';
import { execute, queryRows, sql, type Write } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { answerIdOf, Item, keyOf, Origin } from '../items/item.entity';
import type { Patched } from '../items/items.queries';
import { metricsOf } from '../rubric/rubric';
import { isUnchanged } from './unchanged';

/** An event can have 200 metrics, and a rubric gives up to 51. */
const MAX_OTHERS = 149;

/** The last verdict on the answer in each dataset that captured it, where it has the same id. */
async function findVerdicts({ db, tenantId }: Write, { id }: Item) {
  // Two datasets' verdicts take turns, or the later one would lack the other's scores.
  await execute(
    db,
    sql`SELECT pg_advisory_xact_lock(hashtextextended(${`verdict ${tenantId} ${id}`}, 0))`,
  );
  return queryRows<Pick<Origin, 'datasetKey' | 'verdict'>>(
    db,
    sql`SELECT dataset_key AS "datasetKey", verdict FROM datasets d,
          LATERAL (SELECT * FROM origins WHERE dataset_key = d.key AND id = ${id} LIMIT 1) o
        WHERE d.tenant_id = ${tenantId} AND judged ORDER BY verdict -> 'revision'`,
  );
}

@Injectable()
export class Verdicts {
  /** In order of id, so that two datasets' imports cannot deadlock over the same answers. */
  async publishPatched(write: Write, datasetKey: number, patched: Patched[]): Promise<void> {
    const ids = patched.filter(({ needsVerdict }) => needsVerdict).map(({ id }) => id);
    if (ids.length === 0) return;
    const items = await write.db.find(Item, {
      where: { datasetKey, id: In(ids) },
      relations: { dataset: true },
      order: { id: 'ASC' },
    });
    for (const item of items) await this.publish(write, item);
  }

  /**
   * For an approved or deleted item that the write has locked. In results, each verdict on an
   * answer replaces the one before, so it also carries the scores that other datasets gave.
   */
  async publish(write: Write, item: Item): Promise<void> {
    const origin = await write.db.findOneBy(Origin, keyOf(item));
    if (!origin) return;
    const earlier = await findVerdicts(write, item);
    // Version 1's verdict has no `answer_id`, so another would count beside it and not in its place.
    if (earlier.some(({ verdict }) => verdict === null)) {
      await write.db.update(Origin, keyOf(item), { judged: true });
      return;
    }

    const unchanged = item.status === 'approved' && isUnchanged(origin.answer, item.answer);
    const metrics = { ...metricsOf(item.scores), unchanged: Number(unchanged) };
    // The time keeps it rising when an earlier verdict's dataset has been deleted.
    const revision = Math.max((earlier.at(-1)?.verdict?.revision ?? 0) + 1, write.now.getTime());
    await write.db.update(Origin, keyOf(item), { judged: true, verdict: { revision, metrics } });

    const others = earlier
      .filter(({ datasetKey }) => datasetKey !== item.datasetKey)
      .flatMap(({ verdict }) => Object.entries(verdict?.metrics ?? {}));
    const event = {
      event_id: derivedUuid(ANSWER_REVIEWED, origin.eventId, String(revision)),
      event_type: ANSWER_REVIEWED,
      unit_type: origin.unitType,
      unit_id: origin.unitId,
      // Dated as the answer was, so that a review after the experiment's end still counts in it.
      timestamp: origin.answeredAt,
      experiments: origin.experiments,
      metrics: { ...Object.fromEntries(others.slice(-MAX_OTHERS)), ...metrics },
      payload: {
        dataset: item.dataset.name,
        item_id: item.id,
        status: item.status,
        answer_id: answerIdOf(origin),
        answer_event_id: origin.eventId,
        revision,
      },
    };
    await write.publish(TOPICS.inbound, [
      {
        id: event.event_id,
        type: ANSWER_REVIEWED,
        key: unitKey(event),
        time: event.timestamp,
        data: JSON.stringify(event),
      },
    ]);
  }
}
