// Making and withdrawing windows is queued, a task for each occurrence, so that a request never
// waits for it and no tenant's turn is longer than one occurrence.
import type { Day } from '../schedules/calendar';
import type { Write } from '../writes/writes';

export interface RosterTask {
  assignmentKey: number;
  /** The occurrence to enrol people in, or `null` to withdraw those no longer targeted. */
  occurrence: Day | null;
  /** Whether an occurrence that has begun keeps its deadlines, rather than starting them today. */
  keepsSchedule: boolean;
  /** `null` for everyone. */
  personKeys: number[] | null;
}

/** Has the tenant's running assignments, or one of them, check who they target now. */
export async function queueReview(
  { db, tenantId }: Write,
  only: { assignmentKey?: number; personKeys?: number[] } = {},
): Promise<void> {
  await db.query(
    `INSERT INTO roster_tasks (tenant_id, assignment_key, occurrence_start, keeps_schedule, person_keys)
     SELECT $1, key, day::date, false, $3::int[] FROM assignments, unnest(array_prepend(NULL, occurrences)) day
     WHERE tenant_id = $1 AND state IN ('active', 'paused') AND ($2::int IS NULL OR key = $2)`,
    [tenantId, only.assignmentKey, only.personKeys],
  );
}

export async function queueEnrolment(
  { db, tenantId }: Write,
  assignmentKey: number,
  occurrences: Day[],
  keepsSchedule: boolean,
): Promise<void> {
  await db.query(
    `INSERT INTO roster_tasks (tenant_id, assignment_key, occurrence_start, keeps_schedule)
     SELECT $1, $2, unnest($3::date[]), $4`,
    [tenantId, assignmentKey, occurrences, keepsSchedule],
  );
}

/** Takes the oldest task, merged with those that differ from it in their people alone. */
export async function takeTask({ db, tenantId }: Write): Promise<RosterTask | undefined> {
  const tasks = await db.query<RosterTask[]>(
    `WITH oldest AS (SELECT * FROM roster_tasks WHERE tenant_id = $1 ORDER BY id LIMIT 1),
     taken AS (
       DELETE FROM roster_tasks t USING oldest o
       WHERE (t.tenant_id, t.assignment_key, t.keeps_schedule) = ($1, o.assignment_key, o.keeps_schedule)
         AND t.occurrence_start IS NOT DISTINCT FROM o.occurrence_start
       RETURNING t.*
     )
     SELECT assignment_key AS "assignmentKey", occurrence_start AS occurrence,
       keeps_schedule AS "keepsSchedule", person_keys AS "personKeys"
     FROM taken`,
    [tenantId],
  );
  const everyone = tasks.some(({ personKeys }) => personKeys === null);
  const personKeys = everyone ? null : tasks.flatMap((task) => task.personKeys ?? []);
  return tasks[0] && { ...tasks[0], personKeys };
}
