import { andIfGiven, etagOf, queryRows, sql, type Write } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { publicId } from '../api/ids';
import { lastDayBefore } from '../assignments/schedules/calendar';
import type { Deadlines } from '../assignments/schedules/schedule';
import { reviseTerms, stateSql, type WindowState } from './window-sql';
import type { WindowView } from './windows.dto';

export interface WindowRow
  extends Omit<WindowView, 'dueAt' | 'graceUntil' | 'completedAt' | 'lastDay' | 'etag'>, Deadlines {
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
  const [afterAssignment, afterPerson, afterDay] = filter.after ?? [0, 0, '-infinity'];
  return queryRows(
    db,
    sql`SELECT w.id, w.assignment_key AS "assignmentKey", w.person_key AS "personKey",
          a.id AS "assignmentId", a.title AS "assignmentTitle", p.id AS "userId", p.name AS "userName",
          a.course_id AS "courseId", c.title AS "courseTitle", c.url AS "courseUrl",
          w.occurrence_start AS "occurrenceStart", w.opens_at > ${now} AS upcoming, w.due_at AS "dueAt",
          a.time_zone AS "timeZone", w.grace_until AS "graceUntil", ${stateSql(now)} AS state,
          w.completed_at AS "completedAt", w.escalation_level AS "escalationLevel",
          (SELECT count(*)::int FROM notifications n
           WHERE n.window_id = w.id AND n.kind = 'reminder' AND n.status IN ('sent', 'recorded')
          ) AS "remindersSent",
          w.enrollment_id AS "enrollmentId"
        FROM assignments a LEFT JOIN courses c ON (c.tenant_id, c.id) = (a.tenant_id, a.course_id),
          LATERAL (
            SELECT * FROM windows w
            WHERE w.assignment_key = a.key AND ${stateSql(now)} = ANY (${states})
              ${andIfGiven(visible, sql`w.person_key = ANY (${visible})`)}
              ${andIfGiven(id, sql`w.id = ${id}`)}
              ${andIfGiven(userId, sql`w.person_key = (SELECT key FROM people WHERE tenant_id = ${tenantId} AND id = ${userId})`)}
              AND (w.person_key, w.occurrence_start) >
                (CASE WHEN a.key = ${afterAssignment} THEN ${afterPerson} ELSE 0 END, ${afterDay})
            ORDER BY w.person_key, w.occurrence_start LIMIT ${limit + 1}
          ) w,
          LATERAL (SELECT id, name FROM people WHERE key = w.person_key LIMIT 1) p
        WHERE a.tenant_id = ${tenantId} AND a.key >= ${afterAssignment}
          ${andIfGiven(assignmentId, sql`a.id = ${assignmentId}`)}
        ORDER BY a.key, w.person_key, w.occurrence_start LIMIT ${limit + 1}`,
  );
}

/** The ETag covers what an extension or an exemption sets, and nothing that time or mail changes. */
export function withWindowEtag(view: Omit<WindowView, 'etag'>): WindowView {
  const { id, dueAt, graceUntil, state } = view;
  return { ...view, etag: etagOf({ id, dueAt, graceUntil, isExempt: state === 'exempt' }) };
}

export const viewOf = ({ assignmentKey, personKey, ...row }: WindowRow): WindowView =>
  withWindowEtag({
    ...row,
    id: publicId('win', row.id),
    dueAt: row.dueAt.toISOString(),
    lastDay: lastDayBefore(row.dueAt, row.timeZone),
    graceUntil: row.graceUntil.toISOString(),
    completedAt: row.completedAt?.toISOString() ?? null,
  });

/** Reminders and escalations start afresh, from the new deadline. */
export async function extendWindow(
  write: Write,
  id: string,
  { dueAt, graceUntil }: Deadlines,
): Promise<void> {
  await reviseTerms(
    write,
    sql`w.id = ${id}`,
    sql`due_at = ${dueAt}, grace_until = ${graceUntil}, escalation_level = 0,
        notified_until = ${write.now}, next_step_at = ${write.now}`,
  );
}
