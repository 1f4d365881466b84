import { linkRemover, type UnitReference, unitRows } from '@assay/events';
import { execute, queryRows, raw, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';

const EVENTS_PER_PAGE = 50;

/**
 * An erasure holds this alone, and readers of the inbound topics share it. So a message is either
 * stored in time to be deleted, or read late enough to see the erasure.
 */
export async function lockErasures(
  db: EntityManager,
  tenantId: string,
  mode: 'alone' | 'shared',
): Promise<void> {
  const lock = raw(mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock');
  await execute(db, sql`SELECT ${lock}(hashtextextended(${`erasures ${tenantId}`}, 0))`);
}

const eventsOf = (tenantId: string, units: UnitReference[]) =>
  sql`${unitRows(units)}, LATERAL (
        SELECT * FROM events WHERE (tenant_id, unit_id, unit_type) = (${tenantId}, given.unit_id, given.unit_type) OFFSET 0
      ) event`;

/** Gives their number, and the sessions that Segment named in those that were stored without links. */
export async function deleteEvents(
  db: EntityManager,
  tenantId: string,
  units: UnitReference[],
): Promise<{ count: number; sessions: UnitReference[] }> {
  const rows = await queryRows<{ count: number; ids: (string | null)[] }>(
    db,
    sql`WITH deleted AS (
          DELETE FROM events WHERE tenant_id = ${tenantId} AND id IN (SELECT id FROM ${eventsOf(tenantId, units)})
          RETURNING CASE WHEN unit_type = 'user' THEN document #> '{extra,segment}' END AS segment
        )
        SELECT count(*)::integer, ARRAY[segment ->> 'anonymousId', segment ->> 'previousId'] AS ids FROM deleted GROUP BY 2`,
  );
  return {
    count: rows.reduce((total, { count }) => total + count, 0),
    sessions: rows
      .flatMap(({ ids }) => ids)
      .flatMap((id) => (id ? { unit_type: 'session' as const, unit_id: id } : [])),
  };
}

/** Takes the links to `erased` out of the events of `others`. */
export async function removeLinksFromEvents(
  db: EntityManager,
  tenantId: string,
  others: UnitReference[],
  erased: UnitReference[],
): Promise<void> {
  const withoutLinks = linkRemover(erased);
  const linking = await queryRows<{ id: string }>(
    db,
    sql`SELECT id FROM ${eventsOf(tenantId, others)}
        WHERE (document -> 'links')::jsonb @> ANY (${erased.map((unit) => JSON.stringify([unit]))}::jsonb[])`,
  );
  while (linking.length > 0) {
    const ids = linking.splice(0, EVENTS_PER_PAGE).map(({ id }) => id);
    const events = await queryRows<{ id: string; text: string }>(
      db,
      sql`SELECT id, document::text AS text FROM events WHERE tenant_id = ${tenantId} AND id = ANY (${ids})`,
    );
    const changed = events.map(({ id, text }) => ({ id, text: withoutLinks(text) }));
    await execute(
      db,
      sql`UPDATE events SET document = text::json, size = octet_length(text)
          FROM json_to_recordset(${JSON.stringify(changed)}) AS changed (id uuid, text text)
          WHERE tenant_id = ${tenantId} AND events.id = changed.id`,
    );
  }
}
