import type { EntityManager } from 'typeorm';
import { publicId } from '../api/ids';
import { lastDayBefore } from '../schedules/calendar';
import type { Deadlines } from '../schedules/schedule';
import type { Write } from '../writes/writes';
import { reviseTermsSql, stateSql, type WindowState } from './window-sql';
import type { WindowView } from './windows.dto';

export interface WindowRow
  extends Omit<WindowView, 'dueAt' | 'graceUntil' | 'completedAt' | 'lastDay'>, Deadlines {
  assignmentKey: number;
  personKey: number;
  completedAt: Date | null;
}

export interface WindowFilter {
  tenantId: string;
  visible: number[] | null;
  states: readonly WindowState[];
  /** As it is stored. */
  id?: string;
  assignmentId?: string;
  userId?: string;
  after?: string[];
  limit: number;
}

/** Reads at most a page of each assignment, in the order of the unique index. */
export function findWindows(
  db: EntityManager,
  filter: WindowFilter,
  now: Date,
): Promise<WindowRow[]> {
  const { tenantId, visible, states, id, assignmentId, userId, limit } = filter;
  const after = filter.after ?? [0, 0, '-infinity'];
  return db.query(
    `SELECT w.id, w.assignment_key AS "assignmentKey", w.person_key AS "personKey",
       a.id AS "assignmentId", a.title AS "assignmentTitle", p.id AS "userId", p.name AS "userName",
       a.course_id AS "courseId", c.title AS "courseTitle", c.url AS "courseUrl",
       w.occurrence_start AS "occurrenceStart", w.opens_at > $2 AS upcoming, w.due_at AS "dueAt",
       a.time_zone AS "timeZone", w.grace_until AS "graceUntil", ${stateSql('$2')} AS state,
       w.completed_at AS "completedAt", w.escalation_level AS "escalationLevel",
       (SELECT count(*)::int FROM notifications n
        WHERE n.window_id = w.id AND n.kind = 'reminder' AND n.status IN ('sent', 'recorded')
       ) AS "remindersSent",
       w.enrollment_id AS "enrollmentId"
     FROM assignments a LEFT JOIN courses c ON (c.tenant_id, c.id) = (a.tenant_id, a.course_id),
       LATERAL (
         SELECT * FROM windows w
         WHERE w.assignment_key = a.key AND ${stateSql('$2')} = ANY ($3)
           AND ($4::int[] IS NULL OR w.person_key = ANY ($4))
           AND ($5::uuid IS NULL OR w.id = $5)
           AND ($7::text IS NULL OR w.person_key = (SELECT key FROM people WHERE tenant_id = $1 AND id = $7))
           AND (w.person_key, w.occurrence_start) > (CASE WHEN a.key = $9 THEN $10 ELSE 0 END, $11)
         ORDER BY w.person_key, w.occurrence_start LIMIT $8
       ) w,
       LATERAL (SELECT id, name FROM people WHERE key = w.person_key LIMIT 1) p
     WHERE a.tenant_id = $1 AND a.key >= $9 AND ($6::text IS NULL OR a.id = $6)
     ORDER BY a.key, w.person_key, w.occurrence_start LIMIT $8`,
    [tenantId, now, states, visible, id, assignmentId, userId, limit + 1, ...after],
  );
}

export const viewOf = ({ assignmentKey, personKey, ...row }: WindowRow): WindowView => ({
  ...row,
  id: publicId('win', row.id),
  dueAt: row.dueAt.toISOString(),
  lastDay: lastDayBefore(row.dueAt, row.timeZone),
  graceUntil: row.graceUntil.toISOString(),
  completedAt: row.completedAt?.toISOString() ?? null,
});

/** Reminders and escalations start afresh, from the new deadline. */
export async function extendWindow(
  { db, now }: Write,
  id: string,
  { dueAt, graceUntil }: Deadlines,
): Promise<void> {
  await db.query(
    reviseTermsSql(
      'w.id = $2',
      'due_at = $3, grace_until = $4, escalation_level = 0, notified_until = $1, next_step_at = $1',
    ),
    [now, id, dueAt, graceUntil],
  );
}

export async function exemptWindow({ db, now }: Write, id: string): Promise<void> {
  await db.query('UPDATE windows SET exempted_at = $1, next_step_at = $1 WHERE id = $2', [now, id]);
}
