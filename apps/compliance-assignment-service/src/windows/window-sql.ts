// The rules about a window that queries share. `w` is the window, `a` its assignment and `p` its
// person.
import { execute, sql, type Sql, type Write } from '@assay/platform';

export const WINDOW_STATES = [
  'open',
  'in_progress',
  'completed',
  'overdue',
  'closed_missed',
  'exempt',
  'withdrawn',
] as const;
export type WindowState = (typeof WINDOW_STATES)[number];

export const WINDOWS_IN_CONTEXT = sql`
  windows w JOIN assignments a ON a.key = w.assignment_key JOIN people p ON p.key = w.person_key`;

export const UNFINISHED = sql`w.completed_at IS NULL AND w.exempted_at IS NULL AND w.withdrawn_at IS NULL`;

/** The one definition of a window's state. During a pause no deadline passes. */
export const stateSql = (at: Date, pausedAt = sql`a.paused_at`): Sql => sql`
  CASE
    WHEN w.credited_at <= ${at} THEN 'completed'
    WHEN w.exempted_at <= ${at} THEN 'exempt'
    WHEN w.withdrawn_at <= ${at} THEN 'withdrawn'
    WHEN w.grace_until < coalesce(${pausedAt}, ${at}) THEN 'closed_missed'
    WHEN w.due_at < coalesce(${pausedAt}, ${at}) THEN 'overdue'
    WHEN w.started_at <= ${at} THEN 'in_progress'
    ELSE 'open'
  END`;

/** The last moment at which a start or a completion belongs to the window. */
export const CLOSES_AT = sql`least(
  CASE WHEN w.grace_until >= a.paused_at THEN '9999-01-01' ELSE w.grace_until END,
  w.withdrawn_at, w.exempted_at
)`;

/** The completions `c` that can count for the assignment. One that names no version can. */
export const COMPLETIONS_THAT_COUNT = sql`
  completions c WHERE (c.tenant_id, c.course_id, c.user_id) = (a.tenant_id, a.course_id, p.id)
    AND coalesce(c.course_version_id = a.pinned_version_id, true)`;

/** Whether the person has taken the course since the deadline, which mends a miss. */
export const MADE_UP = sql`EXISTS (SELECT FROM ${COMPLETIONS_THAT_COUNT} AND c.completed_at > w.due_at OFFSET 0)`;

/** Changes deadlines or undoes a withdrawal, and keeps what held before for the reports. */
export const reviseTerms = ({ db, now }: Write, where: Sql, set: Sql): Promise<number> =>
  execute(
    db,
    sql`WITH kept AS (
          INSERT INTO former_terms
          SELECT id, valid_from, ${now}, due_at, grace_until, withdrawn_at FROM windows w WHERE ${where}
        )
        UPDATE windows w SET valid_from = ${now}, ${set} WHERE ${where}`,
  );
