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

type Assigned = Pair & Pick<Standing, 'assigned_at' | 'assigned_type'>;

/** By unit, so that the cost does not grow with the experiments that a unit is not in. */
export function findAssigned(
  manager: EntityManager,
  experimentKeys: number[],
  unitIds: string[],
): Promise<Assigned[]> {
  // OFFSET keeps each look-up a probe of the primary key, whatever a young table's statistics say.
  return manager.query(
    `SELECT experiment_key, unit_id, assigned_at, unit_type AS assigned_type
     FROM json_array_elements_text($2) unit (id), LATERAL (SELECT * FROM assignments WHERE unit_id = unit.id OFFSET 0) held
     WHERE experiment_key = ANY ($1)`,
    [experimentKeys, JSON.stringify(unitIds)],
  );
}

/** For those of the pairs that have a participant or an override. */
export function findStandings(
  manager: EntityManager,
  pairs: Pair[],
): Promise<(Pair & Pick<Standing, 'participant' | 'pinned'>)[]> {
  const probe = (table: string, columns: string) =>
    `LEFT JOIN LATERAL (SELECT ${columns} FROM ${table} t WHERE experiment_key = pair.experiment_key AND unit_id = pair.unit_id LIMIT 1) ${table} ON true`;
  return manager.query(
    `SELECT pair.*, participant, pinned IS TRUE AS pinned
     FROM json_to_recordset($1) AS pair (experiment_key integer, unit_id text)
     ${probe('participants', 'to_json(t) AS participant')}
     ${probe('overrides', 'true AS pinned')}
     WHERE participant IS NOT NULL OR pinned`,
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
