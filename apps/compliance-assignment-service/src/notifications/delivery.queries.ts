import { queryRow, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Localized } from '../api/fields';
import type { AssignmentState } from '../assignments/assignment-state';
import type { Deadlines } from '../assignments/schedules/schedule';
import type { Target } from '../assignments/targets';
import type { Person } from '../directory/directory.entities';
import { MADE_UP, stateSql, WINDOWS_IN_CONTEXT, type WindowState } from '../windows/window-sql';
import { Notification } from './notification.entity';
import type { NotificationStatus } from './notifications.dto';
import type { Notice } from './steps/window-step';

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
export function claimDelivery(
  db: EntityManager,
  afterTenant: string,
  now: Date,
): Promise<Delivery | undefined> {
  return queryRow(
    db,
    sql`WITH n AS (
          SELECT * FROM notifications WHERE status = 'pending' AND tenant_id > ${afterTenant} AND next_attempt_at <= ${now}
          ORDER BY tenant_id, next_attempt_at LIMIT 1 FOR UPDATE SKIP LOCKED
        )
        SELECT n.id, n.tenant_id AS "tenantId", n.kind, n.level, n.audience, n.attempts,
          w.due_at AS "dueAt", w.grace_until AS "graceUntil", ${stateSql(now)} AS state,
          ${MADE_UP} AS "madeUp", w.due_at <> n.due_at AS "deadlineHasMoved",
          EXISTS (
            SELECT FROM notifications WHERE window_id = w.id AND kind = 'reminder' AND created_at > n.created_at
          ) AS "hasLaterReminder",
          a.state AS "assignmentState", a.targets, a.title, a.time_zone AS "timeZone",
          (SELECT url FROM courses WHERE (tenant_id, id) = (a.tenant_id, a.course_id)) AS "courseUrl",
          to_json(p) AS person,
          (SELECT to_json(m) FROM people m WHERE (m.tenant_id, m.id) = (p.tenant_id, p.manager_id) AND m.key <> p.key) AS manager
        FROM ${WINDOWS_IN_CONTEXT} JOIN n ON n.window_id = w.id`,
  );
}

export async function saveOutcome(
  db: EntityManager,
  { id, attempts }: Delivery,
  { status, reason, attempted, retryAt, recipient, subject }: Outcome,
  now: Date,
): Promise<void> {
  await db.update(Notification, id, {
    status,
    reason: reason ?? null,
    attempts: attempts + (attempted ? 1 : 0),
    nextAttemptAt: retryAt ?? null,
    ...(recipient && { recipientId: recipient.id }),
    address: recipient?.email ?? null,
    subject: subject ?? null,
    sentAt: status === 'sent' ? now : null,
  });
}
