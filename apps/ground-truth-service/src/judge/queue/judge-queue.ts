import { derivedUuid } from '@assay/events';
import { canonicalJson, execute, queryRows, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../../datasets/dataset.entity';
import { GroundTruthSettings } from '../../settings';
import type { JudgedAnswer } from '../judge.entities';
import { judgesProduction } from '../setup';
import { addToDay, DAY_MS, lockPlacesTaken } from './days';

export const LONGEST_WAIT_DAYS = 7;

export type Sampled = Pick<JudgedAnswer, 'id' | 'unit' | 'source' | 'material'>;

/** The way in for answers. It only writes rows, in the caller's transaction, and calls no model. */
@Injectable()
export class JudgeQueue {
  constructor(private readonly settings: GroundTruthSettings) {}

  isOpenTo(dataset: Dataset): boolean {
    return this.settings.JUDGE_MODEL !== undefined && judgesProduction(dataset);
  }

  /** Those of the answers that it has, scored or not. */
  async known(db: EntityManager, { key }: Dataset, ids: string[]): Promise<Set<string>> {
    const rows = await queryRows<{ id: string }>(
      db,
      sql`SELECT id FROM unnest(${ids}::text[]) AS wanted (id),
            LATERAL (SELECT FROM judged_answers WHERE dataset_key = ${key} AND id = wanted.id LIMIT 1) found`,
    );
    return new Set(rows.map(({ id }) => id));
  }

  /** How many more answers the daily limit allows. It holds until the transaction ends. */
  async room(db: EntityManager, { key, judge }: Dataset, now: Date): Promise<number> {
    if (judge?.dailyLimit == null) return Infinity;
    return Math.max(0, judge.dailyLimit - (await lockPlacesTaken(db, key, now)));
  }

  async countPassedOver(db: EntityManager, { key }: Dataset, answers: number, now: Date) {
    if (answers > 0) await addToDay(db, key, now, 'passed_over', { answers });
  }

  /** An answer that has changed waits anew, and the result of any call about it is then unwanted. */
  async put(db: EntityManager, { key }: Dataset, answers: Sampled[], now: Date): Promise<void> {
    if (answers.length === 0) return;
    const rows = answers.map((each) => ({ ...each, digest: derivedUuid(canonicalJson(each)) }));
    const after = (ms: number) => sql`${new Date(now.getTime() + ms)}::timestamptz`;
    // The join finds nothing if the dataset has just been deleted.
    await execute(
      db,
      sql`INSERT INTO judged_answers AS j (dataset_key, id, unit, source, material, digest, state, due_at, expires_at)
          SELECT key, given.*, 'waiting', ${after(this.settings.JUDGE_DELAY_MS)}, ${after(LONGEST_WAIT_DAYS * DAY_MS)}
          FROM (SELECT key FROM datasets WHERE key = ${key} FOR KEY SHARE) dataset,
            jsonb_to_recordset(${JSON.stringify(rows)}) AS given (id text, unit uuid, source jsonb, material jsonb, digest uuid)
          ON CONFLICT (dataset_key, id) DO UPDATE SET source = excluded.source, material = excluded.material,
            digest = excluded.digest, state = 'waiting', due_at = excluded.due_at, expires_at = excluded.expires_at,
            attempts = 0, claim = NULL, counted_on = NULL, setup = NULL, scores = NULL
          WHERE j.digest <> excluded.digest`,
    );
  }

  /** For answers that turn out to be a part of another, or a greeting. */
  async withdraw(db: EntityManager, { key }: Dataset, ids: string[], now: Date): Promise<void> {
    if (ids.length === 0) return;
    // The new digest matches nothing, in case it turns out to be an answer after all.
    await execute(
      db,
      sql`UPDATE judged_answers SET state = 'withdrawn', material = NULL, digest = gen_random_uuid(),
            claim = NULL, setup = NULL, scores = NULL, expires_at = ${now}
          WHERE dataset_key = ${key} AND id = ANY (${ids})`,
    );
  }

  /** A call that is under way then finds no row, and so publishes nothing. */
  async erase(db: EntityManager, unit: string): Promise<void> {
    await execute(db, sql`DELETE FROM judged_answers WHERE unit = ${unit}`);
  }
}
