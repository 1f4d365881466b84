import { andIfGiven, execute, join, queryRow, queryRows, type Sql, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Assignment } from '../assignments/assignment.entity';
import { stateSql, type WindowState } from '../windows/window-sql';

export interface ReportScope {
  tenantId: string;
  asOf: Date;
  assignments: Assignment[];
  /** `null` for everyone. */
  orgUnitIds: string[] | null;
}

export interface StateCount {
  orgUnitId: string | null;
  state: WindowState;
  count: number;
}

export interface ReportRow {
  id: string;
  userId: string;
  name: string | null;
  email: string | null;
  orgUnitId: string | null;
  occurrenceStart: string;
  dueAt: Date;
  graceUntil: Date;
  state: WindowState;
  completedAt: Date | null;
}

const ROWS_PER_READ = 2000;
const holds = (record: Sql, at: Date) =>
  sql`${record}.valid_from <= ${at} AND ${at} < ${record}.valid_until`;
const LASTING = sql`id, assignment_key, person_key, occurrence_start, opens_at,
  exempted_at, started_at, credited_at, completed_at`;

/** The windows that existed at a moment, with the terms that they had then: today's, or former ones. */
const windowsAt = (at: Date) => [
  sql`SELECT ${LASTING}, due_at, grace_until, withdrawn_at FROM windows WHERE valid_from <= ${at}`,
  sql`SELECT ${LASTING}, f.due_at, f.grace_until, f.withdrawn_at
      FROM former_terms f JOIN windows ON id = f.window_id WHERE ${holds(sql`f`, at)}`,
];
const withPause = (windows: Sql, at: Date) =>
  sql`(${windows}) w LEFT JOIN pauses z ON z.assignment_key = w.assignment_key AND ${holds(sql`z`, at)}`;
const stateAt = (at: Date) => stateSql(at, sql`z.valid_from`);

/**
 * For a query over most of a tenant's rows. Statistics lag behind a large import or activation,
 * and a plan made for a handful of rows would sort a million, or look them up one by one.
 * It lasts until the transaction ends.
 */
export async function planForBulk(db: EntityManager): Promise<void> {
  await execute(
    db,
    sql`SELECT set_config('enable_nestloop', 'off', true), set_config('enable_mergejoin', 'off', true),
          set_config('enable_sort', 'off', true), set_config('work_mem', '64MB', true)`,
  );
}

export async function countStates(
  db: EntityManager,
  { tenantId, asOf, assignments, orgUnitIds }: ReportScope,
): Promise<StateCount[]> {
  await planForBulk(db);
  // One helper at most. Each hashes all the people again, on a core that other tenants need.
  await execute(
    db,
    sql`SELECT set_config(name, least(current_setting(name)::int, 1)::text, true)
        FROM (VALUES ('max_parallel_workers_per_gather')) setting (name)`,
  );
  const keys = assignments.map(({ key }) => key);
  // With the state worked out inside the union, the planner expects few groups and counts in parallel.
  const states = windowsAt(asOf).map(
    (windows) => sql`
      SELECT w.person_key, ${stateAt(asOf)} AS state FROM ${withPause(windows, asOf)}
      WHERE w.assignment_key = ANY (${keys}) AND w.opens_at <= ${asOf}`,
  );
  return queryRows(
    db,
    sql`SELECT place.org_unit_id AS "orgUnitId", state, count(*)::int
        FROM (${join(states, ' UNION ALL ')}) w JOIN placements place USING (person_key)
        WHERE place.tenant_id = ${tenantId} AND ${holds(sql`place`, asOf)}
          ${andIfGiven(orgUnitIds, sql`place.org_unit_id = ANY (${orgUnitIds})`)}
        GROUP BY 1, 2`,
  );
}

/** One assignment's rows for some people after the key `after`. `last` is set if more follow. */
export async function readRows(
  db: EntityManager,
  { asOf, orgUnitIds }: ReportScope,
  assignmentKey: number,
  after: number,
): Promise<{ rows: ReportRow[]; last?: number }> {
  const { last } =
    (await queryRow<{ last: number }>(
      db,
      sql`SELECT person_key AS last FROM windows WHERE assignment_key = ${assignmentKey} AND person_key > ${after}
        ORDER BY person_key OFFSET ${ROWS_PER_READ} LIMIT 1`,
    )) ?? {};
  const rows = await queryRows<ReportRow>(
    db,
    sql`SELECT w.id, p.id AS "userId", p.name, p.email, p.org_unit_id AS "orgUnitId",
          w.occurrence_start AS "occurrenceStart", w.due_at AS "dueAt", w.grace_until AS "graceUntil",
          ${stateAt(asOf)} AS state, CASE WHEN w.credited_at <= ${asOf} THEN w.completed_at END AS "completedAt"
        FROM ${withPause(join(windowsAt(asOf), ' UNION ALL '), asOf)}, LATERAL (
          SELECT id, name, email, place.org_unit_id FROM people JOIN placements place ON person_key = key
          WHERE key = w.person_key AND ${holds(sql`place`, asOf)} LIMIT 1
        ) p
        WHERE w.assignment_key = ${assignmentKey} AND w.person_key > ${after}
          ${andIfGiven(last, sql`w.person_key <= ${last}`)}
          AND w.opens_at <= ${asOf} AND ${stateAt(asOf)} <> 'withdrawn'
          ${andIfGiven(orgUnitIds, sql`p.org_unit_id = ANY (${orgUnitIds})`)}
        ORDER BY w.person_key, w.occurrence_start`,
  );
  return { rows, last };
}
