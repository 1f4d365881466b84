import type { DataSource } from 'typeorm';

export interface WindowCount {
  key: string;
  count: number;
  /** In milliseconds since the epoch. */
  resetsAt: number;
}

const COLUMNS = 'key, count::float8, (extract(epoch FROM resets_at) * 1000)::float8 AS "resetsAt"';

/** Adds to the shared counts, and returns the totals. A window opens with its first request. */
export function addCounts(
  db: DataSource,
  counts: WindowCount[],
  now: Date,
): Promise<WindowCount[]> {
  return db.query(
    `INSERT INTO rate_limits AS shared
     SELECT key, count, to_timestamp("resetsAt" / 1000), $2
     FROM jsonb_to_recordset($1) AS added (key text, count bigint, "resetsAt" float8)
     ORDER BY key -- Replicas lock rows in one order, so they cannot deadlock.
     ON CONFLICT (key) DO UPDATE SET
       count = excluded.count + CASE WHEN shared.resets_at > $2 THEN shared.count ELSE 0 END,
       resets_at = CASE WHEN shared.resets_at > $2 THEN shared.resets_at ELSE excluded.resets_at END,
       updated_at = $2
     RETURNING ${COLUMNS}`,
    [JSON.stringify(counts), now],
  );
}

export function countsChangedSince(db: DataSource, since: Date, now: Date): Promise<WindowCount[]> {
  return db.query(`SELECT ${COLUMNS} FROM rate_limits WHERE updated_at >= $1 AND resets_at > $2`, [
    since,
    now,
  ]);
}

export async function deleteEndedWindows(db: DataSource, now: Date): Promise<void> {
  await db.query(
    'DELETE FROM rate_limits WHERE key IN (SELECT key FROM rate_limits WHERE resets_at <= $1 FOR UPDATE SKIP LOCKED)',
    [now],
  );
}
