// The daily limit. An answer counts against it once on each day that it is sent to the model, however
// often the call is retried. Those that wait have their places reserved.
import { execute, queryRow, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { DayTally } from '../judge.entities';

export const DAY_MS = 86_400_000;

export const dayOf = (time: Date): string => time.toISOString().slice(0, 10);
export const nextMidnight = (time: Date): Date => new Date(Date.parse(dayOf(time)) + DAY_MS);

/** Adds to the day's tally, unless it has reached `limit`. Says whether it did. */
export async function addToDay(
  db: EntityManager,
  datasetKey: number,
  now: Date,
  tally: DayTally,
  { answers = 1, limit }: { answers?: number; limit?: number | null } = {},
): Promise<boolean> {
  const added = await execute(
    db,
    sql`INSERT INTO judge_days AS d VALUES (${datasetKey}, ${dayOf(now)}, ${tally}, ${answers})
        ON CONFLICT (dataset_key, day, tally) DO UPDATE SET answers = d.answers + excluded.answers
        WHERE ${limit == null} OR d.answers < ${limit ?? 0}`,
  );
  return added > 0;
}

/** The places that are gone. The lock keeps other replicas from giving out the rest meanwhile. */
export async function lockPlacesTaken(
  db: EntityManager,
  datasetKey: number,
  now: Date,
): Promise<number> {
  await execute(
    db,
    sql`SELECT pg_advisory_xact_lock('judge_days'::regclass::integer, ${datasetKey})`,
  );
  // One statement, since a claim moves an answer from the second count to the first.
  const row = await queryRow<{ taken: number }>(
    db,
    sql`SELECT coalesce((SELECT answers FROM judge_days
            WHERE dataset_key = ${datasetKey} AND day = ${dayOf(now)} AND tally = 'sent'), 0)
          + (SELECT count(*)::int FROM judged_answers
            WHERE dataset_key = ${datasetKey} AND state = 'waiting' AND counted_on IS DISTINCT FROM ${dayOf(now)}) AS taken`,
  );
  return row?.taken ?? 0;
}
