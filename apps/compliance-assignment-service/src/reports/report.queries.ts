import type { EntityManager } from 'typeorm';
import { stateSql, type WindowState } from '../windows/window-sql';

export interface ReportScope {
  tenantId: string;
  asOf: Date;
  assignmentKeys: number[];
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
const holds = (record: string) => `${record}.valid_from <= $1 AND $1 < ${record}.valid_until`;
const LASTING = `id, assignment_key, person_key, occurrence_start, opens_at,
  exempted_at, started_at, credited_at, completed_at`;

/** The windows that existed at `$1`, with the terms that they had then: today's, or former ones. */
const WINDOWS_THEN = [
  `SELECT ${LASTING}, due_at, grace_until, withdrawn_at FROM windows WHERE valid_from <= $1`,
  `SELECT ${LASTING}, f.due_at, f.grace_until, f.withdrawn_at
   FROM former_terms f JOIN windows ON id = f.window_id WHERE ${holds('f')}`,
];
const withPause = (windows: string) =>
  `(${windows}) w LEFT JOIN pauses z ON z.assignment_key = w.assignment_key AND ${holds('z')}`;
const STATE_THEN = stateSql('$1', 'z.valid_from');

/** With the state worked out inside the union, the planner expects few groups and counts in parallel. */
const STATES_THEN = WINDOWS_THEN.map(
  (windows) => `
    SELECT w.person_key, ${STATE_THEN} AS state FROM ${withPause(windows)}
    WHERE w.assignment_key = ANY ($2) AND w.opens_at <= $1`,
).join(' UNION ALL ');

/**
 * For a query over most of a tenant's rows. Statistics lag behind a large import or activation,
 * and a plan made for a handful of rows would sort a million, or look them up one by one.
 */
export async function planForBulk(db: EntityManager): Promise<void> {
  await db.query(
    `SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off; SET LOCAL enable_sort = off;
     SET LOCAL work_mem = '64MB'`,
  );
}

export function countStates(db: EntityManager, scope: ReportScope): Promise<StateCount[]> {
  return db.transaction(async (manager) => {
    await planForBulk(manager);
    // One helper at most. Each hashes all the people again, on a core that other tenants need.
    await manager.query(
      `SELECT set_config(name, least(current_setting(name)::int, 1)::text, true)
       FROM (VALUES ('max_parallel_workers_per_gather')) setting (name)`,
    );
    return manager.query(
      `SELECT place.org_unit_id AS "orgUnitId", state, count(*)::int
       FROM (${STATES_THEN}) w JOIN placements place USING (person_key)
       WHERE place.tenant_id = $3 AND ${holds('place')}
         AND ($4::text[] IS NULL OR place.org_unit_id = ANY ($4))
       GROUP BY 1, 2`,
      [scope.asOf, scope.assignmentKeys, scope.tenantId, scope.orgUnitIds],
    );
  });
}

/** One assignment's rows, some people at a time. A slow download holds no connection in between. */
export async function* readRows(
  db: EntityManager,
  { asOf, orgUnitIds }: ReportScope,
  assignmentKey: number,
): AsyncGenerator<ReportRow[]> {
  for (let after: number | undefined = 0; after !== undefined;) {
    const [last]: { key: number }[] = await db.query(
      `SELECT person_key AS key FROM windows WHERE assignment_key = $1 AND person_key > $2
       ORDER BY person_key OFFSET ${ROWS_PER_READ} LIMIT 1`,
      [assignmentKey, after],
    );
    yield await db.query<ReportRow[]>(
      `SELECT w.id, p.id AS "userId", p.name, p.email, p.org_unit_id AS "orgUnitId",
         w.occurrence_start AS "occurrenceStart", w.due_at AS "dueAt", w.grace_until AS "graceUntil",
         ${STATE_THEN} AS state, CASE WHEN w.credited_at <= $1 THEN w.completed_at END AS "completedAt"
       FROM ${withPause(WINDOWS_THEN.join(' UNION ALL '))}, LATERAL (
         SELECT id, name, email, place.org_unit_id FROM people JOIN placements place ON person_key = key
         WHERE key = w.person_key AND ${holds('place')} LIMIT 1
       ) p
       WHERE w.assignment_key = $2 AND w.person_key > $3 AND ($4::int IS NULL OR w.person_key <= $4)
         AND w.opens_at <= $1 AND ${STATE_THEN} <> 'withdrawn'
         AND ($5::text[] IS NULL OR p.org_unit_id = ANY ($5))
       ORDER BY w.person_key, w.occurrence_start`,
      [asOf, assignmentKey, after, last?.key, orgUnitIds],
    );
    after = last?.key;
  }
}
