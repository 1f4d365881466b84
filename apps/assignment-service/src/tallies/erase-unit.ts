import { deleteLinks, type UnitReference } from '@assay/events';
import { execute, queryRows, sql } from '@assay/platform';
import { type EntityManager, In } from 'typeorm';
import { Experiment } from '../experiments/experiment.entity';
import { People } from '../people/people';
import { relink } from './relink';
import { Tally, TallyUnit } from './tallies.entities';
import { lockTallies } from './tallies.queries';
import { TallyUpdate } from './tally-update';

/** In an experiment for several types a unit is its id under any of them, so it goes as a whole. */
async function experimentsOf(
  db: EntityManager,
  tenantId: string,
  { unit_type, unit_id }: UnitReference,
): Promise<number[]> {
  const rows = await queryRows<{ key: number }>(
    db,
    sql`SELECT key FROM experiments WHERE tenant_id = ${tenantId} AND (
          ${unit_type} = ANY (unit_types)
          OR EXISTS (SELECT FROM participants WHERE experiment_key = key AND unit_id = ${unit_id} AND ${unit_type} = ANY (unit_types))
          OR EXISTS (SELECT FROM assignments WHERE experiment_key = key AND unit_id = ${unit_id} AND unit_type = ${unit_type})
        )`,
  );
  return rows.map(({ key }) => key);
}

/**
 * Leaves no trace of the unit. Its assignments go too, or it would stay in the results as a zero.
 * Returns the keys of the experiments that it may have been in.
 */
export async function eraseUnit(
  db: EntityManager,
  tenantId: string,
  unit: UnitReference,
): Promise<number[]> {
  const { unit_type, unit_id } = unit;
  await lockTallies(db, tenantId);
  const experiments = await db.findBy(Experiment, { tenantId });
  if ((await new People(db, tenantId).load([unit_id])).personOf(unit))
    await relink(db, tenantId, experiments, [unit_id], () => deleteLinks(db, tenantId, [unit]));
  const keys = await experimentsOf(db, tenantId, unit);
  const inThem = sql`experiment_key = ANY (${keys}) AND unit_id = ${unit_id}`;
  const ofId = sql`tenant_id = ${tenantId} AND unit_id = ${unit_id}`;
  // Lets this transaction past the trigger that keeps version 1 out of `participants`.
  await execute(db, sql`SET LOCAL assay.erasing = 'on'`);
  await execute(
    db,
    sql`WITH figures AS (DELETE FROM participants WHERE ${inThem}),
        variants AS (DELETE FROM assignments WHERE ${inThem}),
        unpinned AS (DELETE FROM overrides WHERE ${inThem} RETURNING experiment_key),
        events AS (DELETE FROM facts WHERE ${ofId} AND unit_type = ${unit_type}),
        namesakes AS (
          UPDATE facts SET named = named::jsonb - ${keys.map(String)}::text[] WHERE ${ofId} AND unit_type <> ${unit_type}
        ),
        redacted AS (
          UPDATE history SET changes = jsonb_set(changes, '{0,field}', '"overrides.(erased)"')
          WHERE experiment_key = ANY (${keys}) AND changes #>> '{0,field}' = ${`overrides.${unit_id}`}
        )
        -- Replicas notice a change of overrides by the experiment's row.
        UPDATE experiments SET updated_at = updated_at WHERE key IN (SELECT * FROM unpinned)`,
  );
  // After the triggers of the statement above, which queue the id again.
  await execute(
    db,
    sql`UPDATE tally_queue SET unit_ids = array_remove(unit_ids, ${unit_id})
        WHERE ${unit_id} = ANY (unit_ids) AND experiment_key = ANY (${keys})`,
  );

  const tallied = await db.findBy(TallyUnit, {
    experimentKey: In(experiments.map(({ key }) => key)),
    unitId: unit_id,
  });
  for (const experiment of experiments.filter(({ key }) =>
    tallied.some((row) => row.experimentKey === key),
  )) {
    const tally = await db.findOneByOrFail(Tally, { experimentKey: experiment.key });
    await (await new TallyUpdate(db, experiment, tally).recount([unit_id])).save();
  }
  return keys;
}
