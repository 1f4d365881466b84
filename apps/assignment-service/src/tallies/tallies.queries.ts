import { execute, queryRows, raw, sql, type Sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import type { CellChanges, StoredCell } from './cells';
import { epochMs, unitsIn } from './facts.queries';
import type { Assigned, Participation, Place, ReleasedParticipant } from './participation';
import type { QuantileValues, Tally } from './tallies.entities';

/**
 * One transaction at a time works on a tenant's tallies. Cells are read, added to and written back,
 * and a new fact and a new assignment of one unit would otherwise miss each other.
 */
export async function lockTallies(db: EntityManager, tenantId: string): Promise<void> {
  await execute(
    db,
    sql`SELECT pg_advisory_xact_lock(hashtextextended(${`participants ${tenantId}`}, 0))`,
  );
}

/** A look-up by primary key for each unit, whatever a young table's statistics say. */
const probe = (table: string, experimentKey: number, columns: Sql) =>
  sql`LEFT JOIN LATERAL (
        SELECT ${columns} FROM ${raw(table)} t WHERE experiment_key = ${experimentKey} AND unit_id = unit.id LIMIT 1
      ) ${raw(table)} ON true`;

export interface UnitRecord {
  unitId: string;
  assigned: Assigned | null;
  released: ReleasedParticipant | null;
  hasOverride: boolean;
  generation: number | null;
  participation: Participation | null;
}

export function findUnits(
  db: EntityManager,
  { key, factsSince }: Experiment,
  unitIds: string[],
): Promise<UnitRecord[]> {
  const assigned = sql`json_build_object(
    'variantId', variant_id, 'period', period, 'day', assigned_at::date, 'segments', coalesce(segments, '{}'),
    'time', ${epochMs('assigned_at')}, 'unitType', unit_type
  ) AS assigned`;
  return queryRows(
    db,
    sql`SELECT unit.id AS "unitId", assigned, released, generation, participation,
          unit.id = ANY (ARRAY(SELECT unit_id FROM overrides WHERE experiment_key = ${key})) AS "hasOverride"
        FROM ${unitsIn(unitIds)}
        ${probe('assignments', key, assigned)}
        ${probe('tally_units', key, sql`generation, participation`)}
        ${factsSince ? probe('participants', key, sql`to_json(t) AS released`) : sql`, (SELECT NULL AS released) none`}`,
  );
}

/** The experiments in which the units are assigned, and those of `talliedIn` that have a row for them. */
export function findMemberships(
  db: EntityManager,
  unitIds: string[],
  { assignedIn, talliedIn }: Record<'assignedIn' | 'talliedIn', number[]>,
): Promise<{ key: number; unitId: string }[]> {
  // Assignments are looked up by unit, so that the cost does not grow with the experiments that a
  // unit is not in. OFFSET keeps each look-up a probe of the primary key.
  return queryRows(
    db,
    sql`SELECT key, unit.id AS "unitId" FROM ${unitsIn(unitIds)}, LATERAL (
          SELECT key FROM (SELECT experiment_key AS key FROM assignments WHERE unit_id = unit.id OFFSET 0) held
          WHERE key = ANY (${assignedIn})
          UNION ALL
          SELECT experiment_key FROM tally_units WHERE experiment_key = ANY (${talliedIn}) AND unit_id = unit.id
          OFFSET 0
        ) membership`,
  );
}

/** Those of some newly assigned units that are more than a unit without events. */
export async function unitsWithPast(
  db: EntityManager,
  { key, tenantId }: Experiment,
  unitIds: string[],
): Promise<string[]> {
  const rows = await queryRows<{ id: string }>(
    db,
    sql`SELECT id FROM ${unitsIn(unitIds)}
        WHERE (SELECT true FROM facts WHERE unit_id = unit.id AND tenant_id = ${tenantId} LIMIT 1)
          OR (SELECT true FROM tally_units WHERE experiment_key = ${key} AND unit_id = unit.id)
          OR (SELECT true FROM links WHERE tenant_id = ${tenantId} AND unit_id = unit.id LIMIT 1)`,
  );
  return rows.map(({ id }) => id);
}

/** Has the units counted again in the background. */
export async function queueUnits(
  db: EntityManager,
  experimentKey: number,
  unitIds: string[],
): Promise<void> {
  await execute(
    db,
    sql`INSERT INTO tally_queue (experiment_key, unit_ids) VALUES (${experimentKey}, ${unitIds})`,
  );
}

/** The next units that a new generation must count: those with events, old or new, or an override. */
export async function unitsAfter(
  db: EntityManager,
  experimentKey: number,
  position: string,
  limit: number,
): Promise<string[]> {
  const next = (table: string) =>
    sql`(SELECT unit_id FROM ${raw(table)} WHERE experiment_key = ${experimentKey} AND unit_id > ${position} ORDER BY 1 LIMIT ${limit})`;
  // A table that has grown since its statistics were taken would be sorted whole for each page.
  await execute(db, sql`SET LOCAL enable_sort = off`);
  const rows = await queryRows<{ unit_id: string }>(
    db,
    sql`${next('tally_units')} UNION ${next('participants')} UNION ${next('overrides')} ORDER BY 1 LIMIT ${limit}`,
  );
  await execute(db, sql`SET LOCAL enable_sort = DEFAULT`);
  return rows.map(({ unit_id }) => unit_id);
}

export type AssignedCount = Place & { count: number };

/**
 * Counts an experiment's assignments, and takes the counts out of the queue in the same statement.
 * So each assignment is in exactly one of the two, whenever it commits.
 */
export function takeAssignedCounts(
  db: EntityManager,
  experimentKey: number,
): Promise<AssignedCount[]> {
  return queryRows(
    db,
    sql`WITH taken AS (UPDATE tally_queue SET assigned = 0 WHERE experiment_key = ${experimentKey} AND assigned <> 0)
        SELECT variant_id AS "variantId", period, assigned_at::date AS day, coalesce(segments, '{}') AS segments, count(*)::integer
        FROM assignments WHERE experiment_key = ${experimentKey} GROUP BY variant_id, period, 3, segments`,
  );
}

/** The assignments that the cells do not hold yet. */
export function queuedCounts(db: EntityManager, experimentKey: number): Promise<AssignedCount[]> {
  return queryRows(
    db,
    sql`SELECT variant_id AS "variantId", period, day, coalesce(segments, '{}') AS segments, sum(assigned)::integer AS count
        FROM tally_queue WHERE experiment_key = ${experimentKey} AND assigned <> 0 GROUP BY variant_id, period, day, segments`,
  );
}

/** The oldest rows of the queue, up to the first that passes `maxUnits`. */
export function takeQueued(
  db: EntityManager,
  experimentKey: number,
  maxUnits: number,
): Promise<(AssignedCount & { unitIds: string[] })[]> {
  return queryRows(
    db,
    sql`DELETE FROM tally_queue WHERE id = ANY (ARRAY(
          SELECT id FROM (
            SELECT id, sum(size) OVER (ORDER BY id) - size AS units_before FROM (
              SELECT id, cardinality(unit_ids) AS size FROM tally_queue WHERE experiment_key = ${experimentKey} ORDER BY id LIMIT ${maxUnits}
            ) oldest
          ) sized WHERE units_before < ${maxUnits}
        ))
        RETURNING variant_id AS "variantId", period, day, coalesce(segments, '{}') AS segments, assigned AS count,
          to_json(unit_ids) AS "unitIds"`,
  );
}

export async function saveUnits(
  db: EntityManager,
  { experimentKey, generation }: Tally,
  units: { unitId: string; participation: Participation }[],
): Promise<void> {
  if (units.length === 0) return;
  const rows = units.map(({ unitId, participation }) => ({
    unitId,
    firstSeen: participation.firstSeen,
    participation,
  }));
  await execute(
    db,
    sql`INSERT INTO tally_units (experiment_key, generation, unit_id, first_seen_at, participation)
        SELECT ${experimentKey}, ${generation}, "unitId", to_timestamp("firstSeen" / 1000), participation
        FROM json_to_recordset(${JSON.stringify(rows)}) AS unit ("unitId" text, "firstSeen" float8, participation json)
        ON CONFLICT (experiment_key, unit_id) DO UPDATE
        SET generation = excluded.generation, first_seen_at = excluded.first_seen_at, participation = excluded.participation`,
  );
}

export type ValueRow = Omit<QuantileValues, 'experimentKey'>;

/** Adds the rows, in place of all earlier ones of the units in `replacing`. */
export async function saveValues(
  db: EntityManager,
  experimentKey: number,
  rows: ValueRow[],
  replacing: string[],
): Promise<void> {
  if (rows.length + replacing.length === 0) return;
  await execute(
    db,
    sql`WITH replaced AS (
          DELETE FROM quantile_values WHERE ctid = ANY (ARRAY(
            SELECT old.ctid FROM ${unitsIn(replacing)},
              LATERAL (SELECT ctid FROM quantile_values WHERE experiment_key = ${experimentKey} AND unit_id = unit.id OFFSET 0) old
          ))
        ), noted AS (UPDATE tallies SET changes = changes + 1 WHERE experiment_key = ${experimentKey})
        INSERT INTO quantile_values (experiment_key, measure, period, variant_id, unit_id, segments, observed)
        SELECT ${experimentKey}, * FROM json_to_recordset(${JSON.stringify(rows)}) AS given (
          measure smallint, period smallint, "variantId" uuid, "unitId" text, segments jsonb, observed float8[]
        )`,
  );
}

const CELL_KEY = sql`segment text, label text, "variantId" text, period smallint`;

export async function saveCells(
  db: EntityManager,
  { experimentKey, generation }: Tally,
  changes: CellChanges,
): Promise<void> {
  const { keys } = changes;
  if (keys.length === 0) return;
  const existing = await queryRows<StoredCell>(
    db,
    sql`SELECT wanted.*, units, figures FROM json_to_recordset(${JSON.stringify(keys)}) AS wanted (${CELL_KEY}), LATERAL (
          SELECT * FROM tally_cells
          WHERE (experiment_key, generation, segment, label, variant_id, period)
            = (${experimentKey}, ${generation}, wanted.segment, wanted.label, wanted."variantId", wanted.period)
          LIMIT 1
        ) cell`,
  );
  await execute(
    db,
    sql`INSERT INTO tally_cells (experiment_key, generation, segment, label, variant_id, period, units, figures)
        SELECT ${experimentKey}, ${generation}, *
        FROM json_to_recordset(${JSON.stringify(changes.appliedTo(existing))}) AS cell (${CELL_KEY}, units integer, figures json)
        ON CONFLICT (experiment_key, generation, segment, label, variant_id, period)
        DO UPDATE SET units = excluded.units, figures = excluded.figures`,
  );
}
