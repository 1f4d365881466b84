import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { type AcceptedEvent, unitKey, type UnitReference } from '../accepted-events';

/** One direction of a link. */
export interface Link {
  unit: UnitReference;
  other: UnitReference;
  /** When an event first stated it, in milliseconds since the epoch. */
  since: number;
}

/** Both directions of each link that the events state, once each. */
export function linksIn(events: AcceptedEvent[]): Link[] {
  const links = new Map<string, Link>();
  const add = (unit: UnitReference, other: UnitReference, since: number) => {
    const key = `${unitKey(unit)}\0${unitKey(other)}`;
    if (since < (links.get(key)?.since ?? Infinity)) links.set(key, { unit, other, since });
  };
  for (const { unit_type, unit_id, timestamp, received_at, links: others = [] } of events) {
    for (const other of others) {
      const since = Math.min(Date.parse(timestamp), Date.parse(received_at));
      add({ unit_type, unit_id }, other, since);
      add(other, { unit_type, unit_id }, since);
    }
  }
  return [...links.values()];
}

/** As a table called `given`. */
export const unitRows = (units: UnitReference[]) =>
  sql`json_to_recordset(${JSON.stringify(units)}) AS given (unit_type text, unit_id text)`;

/** Those that the table lacks, or has with a later time. Most events repeat a known link. */
function unknownAmong(tenantId: string, links: Link[]) {
  const rows = links.map(({ unit, other, since }, index) => ({
    ...unit,
    other_type: other.unit_type,
    other_id: other.unit_id,
    since,
    index,
  }));
  return sql`json_to_recordset(${JSON.stringify(rows)})
      AS given (unit_type text, unit_id text, other_type text, other_id text, since float8, index integer)
    WHERE to_timestamp(since / 1000) < coalesce((
      SELECT since FROM links
      WHERE (tenant_id, unit_id, unit_type, other_id, other_type)
        = (${tenantId}, given.unit_id, given.unit_type, given.other_id, given.other_type)
    ), 'infinity')`;
}

export async function findNewLinks(
  db: EntityManager,
  tenantId: string,
  links: Link[],
): Promise<Link[]> {
  const rows = await queryRows<{ index: number }>(
    db,
    sql`SELECT index FROM ${unknownAmong(tenantId, links)}`,
  );
  return rows.map(({ index }) => links[index] as Link);
}

export async function saveLinks(db: EntityManager, tenantId: string, links: Link[]): Promise<void> {
  await execute(
    db,
    sql`INSERT INTO links AS known (tenant_id, unit_id, unit_type, other_id, other_type, since)
        SELECT ${tenantId}, unit_id, unit_type, other_id, other_type, to_timestamp(since / 1000)
        FROM ${unknownAmong(tenantId, links)}
        ORDER BY 2, 3, 4, 5 -- Racing batches wait for each other in one order: no deadlock.
        ON CONFLICT (tenant_id, unit_id, unit_type, other_id, other_type)
        DO UPDATE SET since = least(known.since, excluded.since)`,
  );
}

/** Deletes all links of the units, and gives the units at their other ends. */
export function deleteLinks(
  db: EntityManager,
  tenantId: string,
  units: UnitReference[],
): Promise<UnitReference[]> {
  return queryRows(
    db,
    sql`WITH own AS (
          SELECT link.* FROM ${unitRows(units)}, LATERAL (
            SELECT * FROM links WHERE (tenant_id, unit_id, unit_type) = (${tenantId}, given.unit_id, given.unit_type) OFFSET 0
          ) link
        ), deleted AS (
          DELETE FROM links WHERE tenant_id = ${tenantId} AND (unit_id, unit_type, other_id, other_type) IN (
            SELECT unit_id, unit_type, other_id, other_type FROM own
            UNION ALL SELECT other_id, other_type, unit_id, unit_type FROM own
          )
        )
        SELECT DISTINCT other_type AS unit_type, other_id AS unit_id FROM own`,
  );
}
