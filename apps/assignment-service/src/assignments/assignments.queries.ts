import { execute, queryRows, sql, type Sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { SegmentValues } from '../experiments/segments';
import type { UnitAssignment } from './assignments.dto';

export interface Claim {
  experiment_key: number;
  unit_type: string;
  unit_id: string;
  /** The variant to store if the unit has none. Without one, this is only a look-up. */
  variant_id: string | undefined;
  /** The allocation period by which the variant was chosen. */
  period: number;
  /** The tenant and the layer, if the experiment is in one. */
  layer: string | undefined;
  segments: SegmentValues | undefined;
}

export type Stored = Pick<Claim, 'experiment_key' | 'unit_id'> & { variant_id: string };

const asRows = (claims: Claim[]) =>
  sql`json_to_recordset(${JSON.stringify(claims)}) AS claim (experiment_key integer, unit_type text, unit_id text, variant_id uuid, period smallint, segments jsonb)`;

const LAYER_IS_FREE = sql`NOT EXISTS (
  SELECT FROM experiments own
  JOIN experiments rival ON rival.tenant_id = own.tenant_id AND rival.layer = own.layer AND rival.status <> 'completed',
  LATERAL (SELECT FROM assignments WHERE experiment_key = rival.key AND unit_id = claim.unit_id LIMIT 1) held
  WHERE own.key = claim.experiment_key
)`;

function insert(db: EntityManager, claims: Claim[], now: Date, condition: Sql): Promise<Stored[]> {
  return queryRows(
    db,
    sql`INSERT INTO assignments (experiment_key, unit_type, unit_id, variant_id, period, segments, assigned_at)
     SELECT experiment_key, unit_type, unit_id, variant_id, period, segments, ${now} FROM ${asRows(claims)} WHERE ${condition}
     ORDER BY experiment_key, unit_id -- Racing batches wait for each other in one order: no deadlock.
     ON CONFLICT DO NOTHING
     RETURNING experiment_key, unit_id, variant_id`,
  );
}

/** Returns the rows that were new. */
export async function insertAssignments(
  db: EntityManager,
  claims: Claim[],
  now: Date,
): Promise<Stored[]> {
  const layers = [...new Set(claims.flatMap(({ layer }) => layer ?? []))].sort();
  if (layers.length === 0) return insert(db, claims, now, sql`true`);

  // No key spans the experiments of a layer, so a lock lets one batch at a time look and insert.
  // A statement cannot see its own rows either: of a unit's claims on a layer, keep only the first.
  const onePerLayer = new Map(
    claims
      .toReversed()
      .map((claim) => [`${claim.layer ?? claim.experiment_key}\0${claim.unit_id}`, claim]),
  );
  return db.transaction(async (manager) => {
    await execute(
      manager,
      sql`SELECT pg_advisory_xact_lock(hashtextextended(layer, 0)) FROM unnest(${layers}::text[]) layer`,
    );
    return insert(manager, [...onePerLayer.values()], now, LAYER_IS_FREE);
  });
}

export function findAssignments(db: EntityManager, claims: Claim[]): Promise<Stored[]> {
  // LIMIT keeps this a probe of the index per claim, whatever the statistics of a young table say.
  return queryRows(
    db,
    sql`SELECT claim.experiment_key, claim.unit_id, stored.variant_id FROM ${asRows(claims)},
     LATERAL (SELECT variant_id FROM assignments WHERE experiment_key = claim.experiment_key AND unit_id = claim.unit_id LIMIT 1) stored`,
  );
}

export function assignmentsOfUnit(
  db: EntityManager,
  tenantId: string,
  unitId: string,
  page: { after: string; take: number },
): Promise<(Omit<UnitAssignment, 'assigned_at'> & { assigned_at: Date })[]> {
  return queryRows(
    db,
    sql`SELECT e.id AS experiment_id, e.name AS experiment_name, v.id AS variant_id, v.name AS variant_name, a.unit_type, a.assigned_at
     FROM experiments e
     JOIN assignments a ON a.experiment_key = e.key AND a.unit_id = ${unitId}
     JOIN variants v ON v.experiment_key = e.key AND v.id = a.variant_id
     WHERE e.tenant_id = ${tenantId} AND e.name > ${page.after}
     ORDER BY e.name LIMIT ${page.take}`,
  );
}
