import type { UnitReference } from '@assay/events';
import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';

/**
 * Leaves no trace of the unit's id. Its assignments go too, or it would stay in the results as a
 * zero. Returns the keys of the experiments that it may have been in.
 */
export async function eraseUnit(
  manager: EntityManager,
  tenantId: string,
  { unit_type, unit_id }: UnitReference,
): Promise<number[]> {
  // In an experiment for several types a unit is its id under any of them, so it goes as a whole.
  const affected = await queryRows<{ key: number }>(
    manager,
    sql`SELECT key FROM experiments WHERE tenant_id = ${tenantId} AND (
          ${unit_type} = ANY (unit_types)
          OR EXISTS (SELECT FROM participants WHERE experiment_key = key AND unit_id = ${unit_id} AND ${unit_type} = ANY (unit_types))
          OR EXISTS (SELECT FROM assignments WHERE experiment_key = key AND unit_id = ${unit_id} AND unit_type = ${unit_type})
        )`,
  );
  const keys = affected.map(({ key }) => key);
  const ofUnit = sql`experiment_key = ANY (${keys}) AND unit_id = ${unit_id}`;
  await execute(
    manager,
    sql`WITH figures AS (DELETE FROM participants WHERE ${ofUnit}),
        variants AS (DELETE FROM assignments WHERE ${ofUnit}),
        unpinned AS (DELETE FROM overrides WHERE ${ofUnit} RETURNING experiment_key),
        redacted AS (
          UPDATE history SET changes = jsonb_set(changes, '{0,field}', '"overrides.(erased)"')
          WHERE experiment_key = ANY (${keys}) AND changes #>> '{0,field}' = ${`overrides.${unit_id}`}
        )
        -- Replicas notice a change of overrides by the experiment's row.
        UPDATE experiments SET updated_at = updated_at WHERE key IN (SELECT * FROM unpinned)`,
  );
  return keys;
}
