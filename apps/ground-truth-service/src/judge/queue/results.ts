import { ANSWER_JUDGED, derivedUuid, TOPICS, unitKey } from '@assay/events';
import { execute, Outbox, queryRows, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../../datasets/dataset.entity';
import { answerIdOf } from '../../items/item.entity';
import { metricsOf, type Scores } from '../../rubric/rubric';
import { GroundTruthSettings } from '../../settings';
import { type AnswerSource, JudgedAnswer, type Published } from '../judge.entities';
import { DAY_MS } from './days';

/** So long, an answer that is published again is not scored again. */
const KEPT_MS = 30 * DAY_MS;
/** An event can have 200 metrics, and a rubric gives up to 50. */
const MAX_OTHERS = 150;

export interface Result {
  model: string;
  setup: string;
  scores: Scores;
}

const subjectOf = (unit: string, source: AnswerSource) => derivedUuid(unit, answerIdOf(source));

/** Ends an answer's wait, and publishes its scores in the same transaction. */
@Injectable()
export class Results {
  constructor(
    private readonly outbox: Outbox,
    private readonly settings: GroundTruthSettings,
  ) {}

  /** One unit's results take turns, or an event would lack the scores of another dataset's. */
  async lock(
    db: EntityManager,
    { key }: Dataset,
    { id, unit }: Pick<JudgedAnswer, 'id' | 'unit'>,
  ): Promise<JudgedAnswer | null> {
    await execute(db, sql`SELECT pg_advisory_xact_lock(hashtextextended(${`judged ${unit}`}, 0))`);
    return db.findOne(JudgedAnswer, {
      where: { datasetKey: key, id },
      lock: { mode: 'pessimistic_write' },
    });
  }

  /** For a locked row. The scores of an earlier state of the answer are replaced, or taken back. */
  async finish(
    db: EntityManager,
    dataset: Dataset,
    row: JudgedAnswer,
    result: Result | undefined,
    now: Date,
  ): Promise<void> {
    let { published } = row;
    const isReplaced = result && row.publishedAs === subjectOf(row.unit, row.source);
    if (published && Object.keys(published.metrics).length > 0 && !isReplaced)
      published = await this.publish(db, dataset, row, published.source, undefined, now);
    if (result) published = await this.publish(db, dataset, row, row.source, result, now);

    const keptMs = Math.max(KEPT_MS, this.settings.CAPTURE_MEMORY_HOURS * 3_600_000);
    await db.update(
      JudgedAnswer,
      { datasetKey: row.datasetKey, id: row.id },
      {
        state: 'finished',
        material: null,
        dueAt: null,
        claim: null,
        setup: result?.setup ?? null,
        scores: result?.scores ?? null,
        published,
        publishedAs: published && subjectOf(row.unit, published.source),
        expiresAt: new Date(now.getTime() + keptMs),
      },
    );
  }

  /** In results, an event replaces the answer's last one whole, so it repeats other datasets' scores. */
  private async publish(
    db: EntityManager,
    { key, name, tenantId }: Dataset,
    row: JudgedAnswer,
    source: AnswerSource,
    result: Result | undefined,
    now: Date,
  ): Promise<Published> {
    const subject = subjectOf(row.unit, source);
    const earlier = await queryRows<{ isOwn: boolean; published: Published }>(
      db,
      sql`SELECT dataset_key = ${key} AND id = ${row.id} AS "isOwn", published FROM judged_answers
          WHERE published_as = ${subject} ORDER BY published -> 'revision' DESC LIMIT ${MAX_OTHERS}`,
    );
    earlier.reverse();
    // The time keeps it rising when an earlier event's row has been deleted.
    const revision = Math.max((earlier.at(-1)?.published.revision ?? 0) + 1, now.getTime());
    const others = earlier.flatMap(({ isOwn, published }) =>
      isOwn ? [] : Object.entries(published.metrics),
    );
    const metrics = metricsOf(result?.scores ?? {});
    const event = {
      event_id: derivedUuid(ANSWER_JUDGED, subject, String(revision)),
      event_type: ANSWER_JUDGED,
      unit_type: source.unit_type,
      unit_id: source.unit_id,
      // Dated as the answer was, so that a score given after the experiment's end still counts in it.
      timestamp: source.answeredAt,
      experiments: source.experiments,
      metrics: { ...Object.fromEntries(others.slice(-MAX_OTHERS)), ...metrics },
      payload: {
        dataset: name,
        model: result?.model,
        answer_id: answerIdOf(source),
        answer_event_id: source.eventId,
        revision,
      },
    };
    const envelope = {
      id: event.event_id,
      type: ANSWER_JUDGED,
      tenantId,
      key: unitKey(event),
      time: event.timestamp,
      data: JSON.stringify(event),
    };
    await this.outbox.add(db, { topic: TOPICS.inbound, envelopes: [envelope] });
    return { source, revision, metrics };
  }
}
