import { execute, queryRows, raw, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Participant, Standing } from './participant';

/**
 * Participants are read, added to and written back, and one unit id can come on two partitions, as
 * a user and as a household. So one batch at a time works on a tenant.
 */
export async function lockTenants(manager: EntityManager, tenantIds: string[]): Promise<void> {
  await execute(
    manager,
    sql`SELECT pg_advisory_xact_lock(hashtextextended('participants ' || id, 0)) FROM unnest(${tenantIds.toSorted()}::text[]) id`,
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
  return queryRows(
    manager,
    sql`SELECT experiment_key, unit_id, assigned_at, unit_type AS assigned_type
     FROM json_array_elements_text(${JSON.stringify(unitIds)}) unit (id), LATERAL (SELECT * FROM assignments WHERE unit_id = unit.id OFFSET 0) held
     WHERE experiment_key = ANY (${experimentKeys})`,
  );
}

/** For those of the pairs that have a participant or an override. */
export function findStandings(
  manager: EntityManager,
  pairs: Pair[],
): Promise<(Pair & Pick<Standing, 'participant' | 'pinned'>)[]> {
  const probe = (table: string, columns: string) =>
    raw(
      `LEFT JOIN LATERAL (SELECT ${columns} FROM ${table} t WHERE experiment_key = pair.experiment_key AND unit_id = pair.unit_id LIMIT 1) ${table} ON true`,
    );
  return queryRows(
    manager,
    sql`SELECT pair.*, participant, pinned IS TRUE AS pinned
     FROM json_to_recordset(${JSON.stringify(pairs)}) AS pair (experiment_key integer, unit_id text)
     ${probe('participants', 'to_json(t) AS participant')}
     ${probe('overrides', 'true AS pinned')}
     WHERE participant IS NOT NULL OR pinned`,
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
  await execute(
    manager,
    sql`INSERT INTO participants SELECT * FROM json_populate_recordset(NULL::participants, ${JSON.stringify(participants)})
     ON CONFLICT (experiment_key, unit_id) DO UPDATE SET ${raw(CHANGING.map((column) => `${column} = excluded.${column}`).join())}`,
  );
}
