import type { EntityManager } from 'typeorm';
import type { Localized } from '../api/fields';
import type { AssignmentState } from '../assignments/assignment-state';
import type { Target } from '../assignments/targets';
import type { Person } from '../directory/directory.entities';
import type { Deadlines } from '../schedules/schedule';
import type { Notice } from '../steps/window-step';
import { MADE_UP, stateSql, WINDOWS_IN_CONTEXT, type WindowState } from '../windows/window-sql';
import type { NotificationStatus } from './notifications.dto';

export type Contact = Pick<Person, 'key' | 'id' | 'name' | 'email' | 'active' | 'attributes'>;

/** A notification, with everything about it as it stands at the moment of sending. */
export interface Delivery extends Notice, Deadlines {
  id: string;
  tenantId: string;
  attempts: number;
  state: WindowState;
  madeUp: boolean;
  deadlineHasMoved: boolean;
  hasLaterReminder: boolean;
  assignmentState: AssignmentState;
  targets: Target[];
  title: Localized;
  timeZone: string;
  courseUrl: string | null;
  person: Contact;
  manager: Contact | null;
}

export interface Outcome {
  status: NotificationStatus;
  reason?: string;
  /** Whether the mail server was tried. */
  attempted?: boolean;
  retryAt?: Date;
  serverIsDown?: boolean;
  recipient?: Contact;
  subject?: string;
}

/** Locks the oldest due notification of the first tenant after `afterTenant` that has one. */
export async function claimDelivery(
  db: EntityManager,
  afterTenant: string,
  now: Date,
): Promise<Delivery | undefined> {
  const [delivery] = await db.query<Delivery[]>(
    `WITH n AS (
       SELECT * FROM notifications WHERE status = 'pending' AND tenant_id > $1 AND next_attempt_at <= $2
       ORDER BY tenant_id, next_attempt_at LIMIT 1 FOR UPDATE SKIP LOCKED
     )
     SELECT n.id, n.tenant_id AS "tenantId", n.kind, n.level, n.audience, n.attempts,
       w.due_at AS "dueAt", w.grace_until AS "graceUntil", ${stateSql('$2')} AS state,
       ${MADE_UP} AS "madeUp", w.due_at <> n.due_at AS "deadlineHasMoved",
       EXISTS (
         SELECT FROM notifications WHERE window_id = w.id AND kind = 'reminder' AND created_at > n.created_at
       ) AS "hasLaterReminder",
       a.state AS "assignmentState", a.targets, a.title, a.time_zone AS "timeZone",
       (SELECT url FROM courses WHERE (tenant_id, id) = (a.tenant_id, a.course_id)) AS "courseUrl",
       to_json(p) AS person,
       (SELECT to_json(m) FROM people m WHERE (m.tenant_id, m.id) = (p.tenant_id, p.manager_id) AND m.key <> p.key) AS manager
     FROM ${WINDOWS_IN_CONTEXT} JOIN n ON n.window_id = w.id`,
    [afterTenant, now],
  );
  return delivery;
}

export async function saveOutcome(
  db: EntityManager,
  id: string,
  { status, reason, attempted, retryAt, recipient, subject }: Outcome,
  now: Date,
): Promise<void> {
  await db.query(
    `UPDATE notifications SET status = $2, reason = $3, attempts = attempts + $4, next_attempt_at = $5,
       recipient_id = coalesce($6, recipient_id), address = $7, subject = $8, sent_at = $9
     WHERE id = $1`,
    [
      id,
      status,
      reason,
      attempted ? 1 : 0,
      retryAt,
      recipient?.id,
      recipient?.email,
      subject,
      status === 'sent' ? now : null,
    ],
  );
}
