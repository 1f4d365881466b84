import type { DataSource } from 'typeorm';
import type { UnitAssignment } from './assignments.dto';

export interface Claim {
  experiment_key: number;
  unit_type: string;
  unit_id: string;
  /** The variant to store if the unit has none. Without one, this is only a look-up. */
  variant_id: string | undefined;
}

type Stored = Pick<Claim, 'experiment_key' | 'unit_id'> & { variant_id: string };

const CLAIMS =
  'json_to_recordset($1) AS claim (experiment_key integer, unit_type text, unit_id text, variant_id uuid)';

/** Returns the rows that were new. */
export function insertAssignments(db: DataSource, claims: Claim[], now: Date): Promise<Stored[]> {
  return db.query(
    `INSERT INTO assignments (experiment_key, unit_type, unit_id, variant_id, assigned_at)
     SELECT experiment_key, unit_type, unit_id, variant_id, $2 FROM ${CLAIMS}
     ORDER BY experiment_key, unit_id -- Racing batches wait for each other in one order: no deadlock.
     ON CONFLICT DO NOTHING
     RETURNING experiment_key, unit_id, variant_id`,
    [JSON.stringify(claims), now],
  );
}

export function findAssignments(db: DataSource, claims: Claim[]): Promise<Stored[]> {
  // LIMIT keeps this a probe of the index per claim, whatever the statistics of a young table say.
  return db.query(
    `SELECT claim.experiment_key, claim.unit_id, stored.variant_id FROM ${CLAIMS},
     LATERAL (SELECT variant_id FROM assignments WHERE experiment_key = claim.experiment_key AND unit_id = claim.unit_id LIMIT 1) stored`,
    [JSON.stringify(claims)],
  );
}

export function assignmentsOfUnit(
  db: DataSource,
  tenantId: string,
  unitId: string,
  page: { after: string; take: number },
): Promise<(Omit<UnitAssignment, 'assigned_at'> & { assigned_at: Date })[]> {
  return db.query(
    `SELECT e.id AS experiment_id, e.name AS experiment_name, v.id AS variant_id, v.name AS variant_name, a.unit_type, a.assigned_at
     FROM experiments e
     JOIN assignments a ON a.experiment_key = e.key AND a.unit_id = $2
     JOIN variants v ON v.experiment_key = e.key AND v.id = a.variant_id
     WHERE e.tenant_id = $1 AND e.name > $3
     ORDER BY e.name LIMIT $4`,
    [tenantId, unitId, page.after, page.take],
  );
}
