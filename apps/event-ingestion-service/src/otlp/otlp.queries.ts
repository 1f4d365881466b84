import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Person } from './traces';

const FORGOTTEN_AT_ONCE = 10_000;

/**
 * Stores the claims that are the first for their keys, and gives the keys for which an earlier claim
 * says the opposite. The update changes nothing: unlike a SELECT, it waits for a concurrent claim and
 * sees it. Keys go in sorted, so that two requests cannot deadlock.
 */
export async function insertClaims(
  db: EntityManager,
  tenantId: string,
  claims: ReadonlyMap<string, boolean>,
  now: Date,
): Promise<string[]> {
  const rows = await queryRows<{ key: string }>(
    db,
    sql`WITH standing AS (
          INSERT INTO span_claims AS earlier (tenant_id, key, reports, claimed_at)
          SELECT ${tenantId}, key, value::boolean, ${now}
          FROM json_each_text(${JSON.stringify(Object.fromEntries(claims))}) ORDER BY key COLLATE "C"
          ON CONFLICT (tenant_id, key) DO UPDATE SET reports = earlier.reports
            WHERE earlier.reports <> excluded.reports
          RETURNING key, xmax <> 0 AS contested
        )
        SELECT key FROM standing WHERE contested`,
  );
  return rows.map(({ key }) => key);
}

/** Says whether more may be waiting. */
export async function forgetClaimsBefore(db: EntityManager, time: Date): Promise<boolean> {
  const count = await execute(
    db,
    sql`DELETE FROM span_claims WHERE ctid = ANY (ARRAY(
          SELECT ctid FROM span_claims WHERE claimed_at < ${time} LIMIT ${FORGOTTEN_AT_ONCE} FOR UPDATE SKIP LOCKED))`,
  );
  return count === FORGOTTEN_AT_ONCE;
}

/** Whose these stored events are, by their ids. */
export async function findPeople(
  db: EntityManager,
  tenantId: string,
  eventIds: string[],
): Promise<Map<string, Person>> {
  const rows = await queryRows<{ id: string; user: string | null; session: string | null }>(
    db,
    sql`SELECT id, CASE WHEN unit_type = 'user' THEN unit_id END AS user, document #>> '{context,session_id}' AS session
        FROM events WHERE tenant_id = ${tenantId} AND id = ANY (${eventIds}::uuid[])`,
  );
  return new Map(
    rows.map(({ id, user, session }) => [
      id,
      { user: user ?? undefined, session: session ?? undefined },
    ]),
  );
}
