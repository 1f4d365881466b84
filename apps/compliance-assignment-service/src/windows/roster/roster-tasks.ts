// Making and withdrawing windows is queued, a task for each occurrence, so that a request never
// waits for it and no tenant's turn is longer than one occurrence.
import { andIfGiven, execute, queryRows, sql, type Write } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Assignment } from '../../assignments/assignment.entity';
import { addDays, dayOf, startOfDay } from '../../assignments/schedules/calendar';
import { plan } from '../../assignments/schedules/schedule';
import { RosterTask } from './roster-task.entity';

export type Task = Omit<RosterTask, 'id' | 'tenantId'>;

/** Has the tenant's running assignments, or one of them, check who they target now. */
export async function queueReview(
  { db, tenantId }: Write,
  { assignmentKey, personKeys }: { assignmentKey?: number; personKeys?: number[] | null },
): Promise<void> {
  await execute(
    db,
    sql`INSERT INTO roster_tasks (tenant_id, assignment_key, occurrence_start, keeps_schedule, person_keys)
        SELECT tenant_id, key, day::date, false, ${personKeys}::int[]
        FROM assignments, unnest(array_prepend(NULL, occurrences)) day
        WHERE tenant_id = ${tenantId} AND state IN ('active', 'paused')
          ${andIfGiven(assignmentKey, sql`key = ${assignmentKey}`)}`,
  );
}

/** Queues windows for the occurrences that have come into sight. Returns the fields to store. */
export async function replan(
  { db, tenantId, now }: Write,
  assignment: Assignment,
  keepsSchedule: boolean,
): Promise<Pick<Assignment, 'occurrences' | 'horizonUntil' | 'replanAt'>> {
  const { key: assignmentKey, timeZone } = assignment;
  const today = dayOf(now, timeZone);
  const planned = plan(assignment, today);
  const tasks = planned.occurrences
    .filter((day) => !assignment.occurrences.includes(day))
    .map((occurrenceStart) => ({ tenantId, assignmentKey, occurrenceStart, keepsSchedule }));
  await db.insert(RosterTask, tasks);
  return { ...planned, replanAt: startOfDay(addDays(today, 1), timeZone) };
}

export const tenantsWithRosterWork = (
  db: EntityManager,
  now: Date,
): Promise<{ tenantId: string }[]> =>
  queryRows(
    db,
    sql`SELECT tenant_id AS "tenantId" FROM roster_tasks
        UNION SELECT tenant_id FROM assignments WHERE replan_at <= ${now}`,
  );

/** Takes the oldest task, merged with those that differ from it in their people alone. */
export async function takeTask({ db, tenantId }: Write): Promise<Task | undefined> {
  const tasks = await queryRows<Task>(
    db,
    sql`WITH oldest AS (SELECT * FROM roster_tasks WHERE tenant_id = ${tenantId} ORDER BY id LIMIT 1)
        DELETE FROM roster_tasks t USING oldest o
        WHERE (t.tenant_id, t.assignment_key, t.keeps_schedule) = (${tenantId}, o.assignment_key, o.keeps_schedule)
          AND t.occurrence_start IS NOT DISTINCT FROM o.occurrence_start
        RETURNING t.assignment_key AS "assignmentKey", t.occurrence_start AS "occurrenceStart",
          t.keeps_schedule AS "keepsSchedule", t.person_keys AS "personKeys"`,
  );
  const everyone = tasks.some(({ personKeys }) => personKeys === null);
  const personKeys = everyone ? null : tasks.flatMap((task) => task.personKeys ?? []);
  return tasks[0] && { ...tasks[0], personKeys };
}
