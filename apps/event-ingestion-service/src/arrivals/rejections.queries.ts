import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Scope } from './arrivals.dto';

/** How many kinds of refusal a tenant gets to name in an hour, and how many are listed. */
export const MAX_KINDS = 200;

/** `event_type` and `sender` are empty where they are not known, or there was no room for them. */
export interface Refusals {
  scope: Scope;
  reason: string;
  event_type: string;
  sender: string;
  count: number;
  last_seen_at: Date;
}

/**
 * Once an hour has its `MAX_KINDS` rows, a new kind is counted under its reason alone. Rows go in
 * by key, so that replicas cannot deadlock.
 */
export const addRefusals = (db: EntityManager, tenantId: string, refusals: Refusals[]) =>
  execute(
    db,
    sql`WITH given AS (
          SELECT ${tenantId}::text AS tenant_id, date_trunc('hour', last_seen_at) AS hour, *
          FROM json_to_recordset(${JSON.stringify(refusals)}) AS given (
            scope text, reason text, event_type text, sender text, count bigint, last_seen_at timestamptz
          )
        ), placed AS (
          SELECT given.*, known.count IS NOT NULL OR
            row_number() OVER (PARTITION BY hour, known.count IS NULL ORDER BY sender = '', given.count DESC)
              + (SELECT count(*) FROM rejections WHERE tenant_id = given.tenant_id AND hour = given.hour)
              <= ${MAX_KINDS} AS fits
          FROM given LEFT JOIN rejections known USING (tenant_id, hour, scope, reason, event_type, sender)
        )
        INSERT INTO rejections (tenant_id, hour, scope, reason, event_type, sender, count, last_seen_at)
        SELECT tenant_id, hour, scope, reason, CASE WHEN fits THEN event_type ELSE '' END,
          CASE WHEN fits THEN sender ELSE '' END, sum(count), max(last_seen_at)
        FROM placed GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 1, 2, 3, 4, 5, 6
        ON CONFLICT (tenant_id, hour, scope, reason, event_type, sender) DO UPDATE SET
          count = rejections.count + excluded.count,
          last_seen_at = greatest(rejections.last_seen_at, excluded.last_seen_at)`,
  );

export const findRefusals = (db: EntityManager, tenantId: string, since: Date) =>
  queryRows<Refusals>(
    db,
    sql`SELECT scope, reason, event_type, sender, sum(count)::float8 AS count, max(last_seen_at) AS last_seen_at
        FROM rejections WHERE tenant_id = ${tenantId} AND hour >= ${since}
        GROUP BY 1, 2, 3, 4 ORDER BY count DESC, 1, 2, 3, 4 LIMIT ${MAX_KINDS + 1}`,
  );

export const deleteRefusals = (db: EntityManager, before: Date) =>
  execute(db, sql`DELETE FROM rejections WHERE hour < ${before}`);
