import { randomUUID } from 'node:crypto';
import { execute, queryRow, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { Dataset } from '../../datasets/dataset.entity';
import type { JudgedAnswer } from '../judge.entities';
import type { Case } from '../model/judgement';
import { judgesProduction } from '../setup';
import { addToDay, dayOf, nextMidnight } from './days';

/** An answer that one replica may send to the model. */
export interface Claim extends Pick<JudgedAnswer, 'id' | 'unit' | 'attempts'> {
  dataset: Dataset;
  claim: string;
  material: Case;
}

const isDue = (now: Date) => sql`state = 'waiting' AND due_at <= ${now}`;

/** The datasets with an answer due, starting after the one served last, so that all take turns. */
export async function findDueDatasets(
  db: EntityManager,
  now: Date,
  lastKey: number,
): Promise<number[]> {
  const rows = await queryRows<{ key: number }>(
    db,
    sql`SELECT key FROM datasets,
          LATERAL (SELECT FROM judged_answers WHERE dataset_key = key AND ${isDue(now)} ORDER BY due_at LIMIT 1) due
        WHERE (judge ->> 'sampleRate')::float8 > 0 ORDER BY key <= ${lastKey}, key`,
  );
  return rows.map(({ key }) => key);
}

/**
 * Keeps the dataset from being deleted, and is the first lock to take: a deletion holds this row
 * while it waits for those that refer to it.
 */
export const holdDataset = (db: EntityManager, key: number): Promise<Dataset | null> =>
  db.findOne(Dataset, { where: { key }, lock: { mode: 'for_key_share' } });

/** Needs a transaction. `postponed` says that the next answer must wait for tomorrow's limit. */
export async function claimNext(
  db: EntityManager,
  datasetKey: number,
  now: Date,
  until: Date,
): Promise<Claim | 'postponed' | undefined> {
  const dataset = await holdDataset(db, datasetKey);
  if (!dataset || !judgesProduction(dataset)) return undefined;
  const next = await queryRow<Omit<Claim, 'dataset' | 'claim'> & { countedOn: string | null }>(
    db,
    sql`SELECT id, unit, material, attempts + 1 AS attempts, counted_on AS "countedOn" FROM judged_answers
        WHERE dataset_key = ${datasetKey} AND ${isDue(now)} ORDER BY due_at LIMIT 1 FOR UPDATE SKIP LOCKED`,
  );
  if (!next) return undefined;

  const row = sql`dataset_key = ${datasetKey} AND id = ${next.id}`;
  const isWithinLimit =
    next.countedOn === dayOf(now) ||
    (await addToDay(db, datasetKey, now, 'sent', { limit: dataset.judge?.dailyLimit }));
  if (!isWithinLimit) {
    await execute(db, sql`UPDATE judged_answers SET due_at = ${nextMidnight(now)} WHERE ${row}`);
    return 'postponed';
  }
  const claim = randomUUID();
  await execute(
    db,
    sql`UPDATE judged_answers SET claim = ${claim}, due_at = ${until}, attempts = ${next.attempts}, counted_on = ${dayOf(now)}
        WHERE ${row}`,
  );
  return { ...next, dataset, claim };
}

export async function release(db: EntityManager, claim: Claim, dueAt: Date): Promise<void> {
  await execute(
    db,
    sql`UPDATE judged_answers SET claim = NULL, due_at = ${dueAt}
        WHERE dataset_key = ${claim.dataset.key} AND id = ${claim.id} AND claim = ${claim.claim}`,
  );
}

export const countWaiting = (db: EntityManager): Promise<{ value: number }[]> =>
  queryRows(db, sql`SELECT count(*)::int AS value FROM judged_answers WHERE state = 'waiting'`);
