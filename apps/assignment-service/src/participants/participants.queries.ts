import type { UnitReference } from '@assay/events';
import type { EntityManager } from 'typeorm';
import type { Participant, Standing } from './participant';

/**
 * Participants are read, added to and written back, and one unit id can come on two partitions, as
 * a user and as a household. So one batch at a time works on a tenant.
 */
export async function lockTenants(manager: EntityManager, tenantIds: string[]): Promise<void> {
  await manager.query(
    `SELECT pg_advisory_xact_lock(hashtextextended('participants ' || id, 0)) FROM unnest($1::text[]) id`,
    [tenantIds.toSorted()],
  );
}

export interface Pair {
  experiment_key: number;
  unit_id: string;
}

/** For those of the pairs that anything is known of. LIMIT keeps each look-up a probe of the index. */
export function findStandings(manager: EntityManager, pairs: Pair[]): Promise<(Pair & Standing)[]> {
  const probe = (table: string, columns: string) =>
    `LEFT JOIN LATERAL (SELECT ${columns} FROM ${table} t WHERE experiment_key = pair.experiment_key AND unit_id = pair.unit_id LIMIT 1) ${table} ON true`;
  return manager.query(
    `SELECT pair.*, assigned_at, assigned_type, participant, pinned IS TRUE AS pinned
     FROM json_to_recordset($1) AS pair (experiment_key integer, unit_id text)
     ${probe('assignments', 'assigned_at, unit_type AS assigned_type')}
     ${probe('participants', 'to_json(t) AS participant')}
     ${probe('overrides', 'true AS pinned')}
     WHERE assigned_at IS NOT NULL OR participant IS NOT NULL OR pinned`,
    [JSON.stringify(pairs)],
  );
}

const CHANGING = [
  'unit_types',
  'variant_id',
  'mixed',
  'unknown_variant_id',
  'pinned',
  'first_event_at',
  'period',
  'figures',
  'counts',
  'sums',
];

export async function saveParticipants(
  manager: EntityManager,
  participants: Participant[],
): Promise<void> {
  await manager.query(
    `INSERT INTO participants SELECT * FROM json_populate_recordset(NULL::participants, $1)
     ON CONFLICT (experiment_key, unit_id) DO UPDATE SET ${CHANGING.map((column) => `${column} = excluded.${column}`).join()}`,
    [JSON.stringify(participants)],
  );
}

/**
 * Its assignments go too: they would keep its id, and count it in the results as a zero. Returns
 * the keys of the experiments in which it had one.
 */
export async function eraseUnit(
  manager: EntityManager,
  tenantId: string,
  { unit_type, unit_id }: UnitReference,
): Promise<number[]> {
  const ofUnit =
    'experiment_key = ANY (ARRAY(SELECT key FROM experiments WHERE tenant_id = $1)) AND unit_id = $2';
  const rows = await manager.query<Pair[]>(
    `WITH forgotten AS (DELETE FROM participants WHERE ${ofUnit} AND $3 = ANY (unit_types)),
     unassigned AS (DELETE FROM assignments WHERE ${ofUnit} AND unit_type = $3 RETURNING experiment_key)
     SELECT * FROM unassigned`,
    [tenantId, unit_id, unit_type],
  );
  return rows.map((row) => row.experiment_key);
}
