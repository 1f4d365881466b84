import type { EntityManager } from 'typeorm';
import { execute, queryRows, sql } from '../database/sql';

export interface WindowCount {
  key: string;
  count: number;
  /** In milliseconds since the epoch. */
  resetsAt: number;
}

const COLUMNS = sql`key, count::float8, (extract(epoch FROM resets_at) * 1000)::float8 AS "resetsAt"`;

/** Adds to the shared counts, and returns the totals. A window opens with its first request. */
export function addCounts(
  db: EntityManager,
  counts: WindowCount[],
  now: Date,
): Promise<WindowCount[]> {
  return queryRows(
    db,
    sql`INSERT INTO rate_limits AS shared
     SELECT key, count, to_timestamp("resetsAt" / 1000), ${now}
     FROM jsonb_to_recordset(${JSON.stringify(counts)}) AS added (key text, count bigint, "resetsAt" float8)
     ORDER BY key -- Replicas lock rows in one order, so they cannot deadlock.
     ON CONFLICT (key) DO UPDATE SET
       count = excluded.count + CASE WHEN shared.resets_at > excluded.updated_at THEN shared.count ELSE 0 END,
       resets_at = CASE WHEN shared.resets_at > excluded.updated_at THEN shared.resets_at ELSE excluded.resets_at END,
       updated_at = excluded.updated_at
     RETURNING ${COLUMNS}`,
  );
}

export function countsChangedSince(
  db: EntityManager,
  since: Date,
  now: Date,
): Promise<WindowCount[]> {
  return queryRows(
    db,
    sql`SELECT ${COLUMNS} FROM rate_limits WHERE updated_at >= ${since} AND resets_at > ${now}`,
  );
}

export async function deleteEndedWindows(db: EntityManager, now: Date): Promise<void> {
  await execute(
    db,
    sql`DELETE FROM rate_limits WHERE key IN (SELECT key FROM rate_limits WHERE resets_at <= ${now} FOR UPDATE SKIP LOCKED)`,
  );
}

export async function deleteCounts(db: EntityManager, keys: string[]): Promise<void> {
  await execute(
    db,
    sql`DELETE FROM rate_limits WHERE key IN (SELECT key FROM rate_limits WHERE key = ANY (${keys}) ORDER BY key FOR UPDATE)`,
  );
}
