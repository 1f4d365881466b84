import type { UnitReference } from '@assay/events';
import type { EntityManager } from 'typeorm';

/** In an experiment for several types a unit is its id under any of them, so it goes as a whole. */
const AFFECTED = `
  SELECT key FROM experiments WHERE tenant_id = $1 AND (
    $3 = ANY (unit_types)
    OR EXISTS (SELECT FROM participants WHERE experiment_key = key AND unit_id = $2 AND $3 = ANY (unit_types))
    OR EXISTS (SELECT FROM assignments WHERE experiment_key = key AND unit_id = $2 AND unit_type = $3)
  )`;

const OF_UNIT = 'experiment_key = ANY ($1) AND unit_id = $2';

/**
 * Leaves no trace of the unit's id. Its assignments go too, or it would stay in the results as a
 * zero. Returns the keys of the experiments that it may have been in.
 */
export async function eraseUnit(
  manager: EntityManager,
  tenantId: string,
  { unit_type, unit_id }: UnitReference,
): Promise<number[]> {
  const keys = (
    await manager.query<{ key: number }[]>(AFFECTED, [tenantId, unit_id, unit_type])
  ).map(({ key }) => key);
  await manager.query(
    `WITH figures AS (DELETE FROM participants WHERE ${OF_UNIT}),
     variants AS (DELETE FROM assignments WHERE ${OF_UNIT}),
     unpinned AS (DELETE FROM overrides WHERE ${OF_UNIT} RETURNING experiment_key),
     redacted AS (
       UPDATE history SET changes = jsonb_set(changes, '{0,field}', '"overrides.(erased)"')
       WHERE experiment_key = ANY ($1) AND changes #>> '{0,field}' = 'overrides.' || $2
     )
     -- Replicas notice a change of overrides by the experiment's row.
     UPDATE experiments SET updated_at = updated_at WHERE key IN (SELECT * FROM unpinned)`,
    [keys, unit_id],
  );
  return keys;
}
