import { execute, queryRows, raw, type Sql, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import {
  type Field,
  type KeyUse,
  MAX_KEY_LENGTH,
  MAX_KEYS,
  type Sighting,
  type Tally,
  type TypeOfTenant,
} from './tallies';

/** The migration creates this backfill's row, with its first `BackfillPosition`. */
export const BACKFILL = 'event-types';

export interface BackfillPosition {
  /** Later positions are counted by the trigger. */
  last: string;
  tenantId: string;
  position: string;
}

const EVENTS_AT_ONCE = 1000;
export const TALLIES_AT_ONCE = 500;

const asRows = (tallies: Tally[]) => sql`
  json_to_recordset(${JSON.stringify(tallies)}) AS tally (tenant_id text, event_type text, count bigint, keys json)`;

const latestOfTally = sql`
  SELECT document FROM events WHERE tenant_id = tally.tenant_id AND event_type = tally.event_type
  ORDER BY position DESC LIMIT 1`;

export async function addTallies(db: EntityManager, tallies: Tally[]): Promise<void> {
  if (tallies.length === 0) return;
  await execute(
    db,
    sql`INSERT INTO event_tallies (tenant_id, event_type, count, keys) SELECT * FROM ${asRows(tallies)}`,
  );
}

/** Drops the tally of a type that has no event left, since its name too is the sender's text. */
export async function putMerged(db: EntityManager, tallies: Tally[]): Promise<void> {
  await execute(
    db,
    sql`INSERT INTO event_tallies (tenant_id, event_type, count, keys, merged)
        SELECT tally.*, true FROM ${asRows(tallies)}, LATERAL (${latestOfTally}) latest`,
  );
}

/** Removes and returns some new tallies, after the merged ones of their types. One replica at a time. */
export async function takeTallies(db: EntityManager): Promise<Tally[]> {
  const lock = sql`SELECT WHERE pg_try_advisory_xact_lock(hashtext('merging event tallies'))`;
  if ((await queryRows(db, lock)).length === 0) return [];
  return queryRows<Tally>(
    db,
    sql`WITH fresh AS (
          SELECT id, tenant_id, event_type FROM event_tallies WHERE NOT merged ORDER BY id LIMIT ${TALLIES_AT_ONCE}
        ), taken AS (
          DELETE FROM event_tallies WHERE id = ANY (ARRAY(
            SELECT id FROM fresh UNION ALL
            SELECT id FROM event_tallies WHERE merged AND (tenant_id, event_type) IN (SELECT tenant_id, event_type FROM fresh)
          )) RETURNING *
        )
        SELECT tenant_id, event_type, count::float8, coalesce(keys, '[]') AS keys FROM taken ORDER BY merged DESC, id`,
  );
}

/** The witnesses of these tallies' keys that are no longer stored. */
export async function findLostWitnesses(db: EntityManager, tallies: Tally[]): Promise<Set<string>> {
  const witnesses = tallies.flatMap(({ tenant_id, keys }) =>
    [...new Set(keys.map(({ witness }) => witness))].map((id) => ({ tenant_id, id })),
  );
  const lost = await queryRows<{ key: string }>(
    db,
    sql`SELECT id::text || tenant_id AS key
        FROM json_to_recordset(${JSON.stringify(witnesses)}) AS witness (tenant_id text, id uuid)
        WHERE NOT EXISTS (SELECT FROM events WHERE tenant_id = witness.tenant_id AND id = witness.id)`,
  );
  return new Set(lost.map(({ key }) => key));
}

const namesIn = (field: Field) => sql`
  ARRAY(SELECT name FROM json_object_keys(${raw(field)}) name WHERE length(name) <= ${MAX_KEY_LENGTH} LIMIT ${MAX_KEYS + 1}) AS ${raw(field)}`;

const findSightings = (db: EntityManager, whereAndOrder: Sql) =>
  queryRows<Sighting & { position: string }>(
    db,
    sql`SELECT tenant_id, event_type, id, position, ${namesIn('metrics')}, ${namesIn('context')}
        FROM (SELECT * FROM events ${whereAndOrder} LIMIT ${EVENTS_AT_ONCE}) chosen,
          json_to_record(document) AS fields (metrics json, context json)
        ORDER BY tenant_id, position`,
  );

export const findEventsAfter = (db: EntityManager, after: BackfillPosition) =>
  findSightings(
    db,
    sql`WHERE (tenant_id, position) > (${after.tenantId}, ${after.position}) AND position <= ${after.last}
        ORDER BY tenant_id, position`,
  );

export const findLatestEvents = (db: EntityManager, { tenant_id, event_type }: TypeOfTenant) =>
  findSightings(
    db,
    sql`WHERE tenant_id = ${tenant_id} AND event_type = ${event_type} ORDER BY position DESC`,
  );

export interface TypeRow {
  event_type: string;
  count: number;
  last_seen_at: string;
  keys: KeyUse[][] | null;
}

/** With the tallies that are not merged yet, so that an event shows as soon as it is accepted. */
export const findTypes = (db: EntityManager, tenantId: string, limit: number) =>
  queryRows<TypeRow>(
    db,
    sql`SELECT event_type, count::float8, keys, document->>'received_at' AS last_seen_at
        FROM (
          SELECT tenant_id, event_type, sum(count) AS count,
            json_agg(keys ORDER BY merged DESC, id) FILTER (WHERE keys IS NOT NULL) AS keys
          FROM event_tallies WHERE tenant_id = ${tenantId}
          GROUP BY tenant_id, event_type ORDER BY count DESC, event_type
        ) tally, LATERAL (${latestOfTally}) latest
        ORDER BY tally.count DESC, event_type LIMIT ${limit}`,
  );

export const isBackfilling = async (db: EntityManager): Promise<boolean> =>
  (await execute(db, sql`SELECT FROM backfills WHERE name = ${BACKFILL} AND finished_at IS NULL`)) >
  0;
