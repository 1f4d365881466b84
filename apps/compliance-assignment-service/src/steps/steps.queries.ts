import type { EntityManager } from 'typeorm';
import { idSeed, nextIdSql } from '../api/ids';
import { MADE_UP, stateSql, type WindowState } from '../windows/window-sql';
import type { Write } from '../writes/writes';
import type { Notice, Progress } from './window-step';

const BATCH = 1000;

export interface DueWindow extends Progress {
  id: string;
  userId: string;
  managerId: string | null;
  occurrenceStart: string;
  completedAt: Date | null;
  announcedState: WindowState | null;
}

export interface TakenStep {
  id: string;
  announcedState: WindowState | null;
  level: number;
  nextStepAt: Date | null;
}

/** One assignment of each tenant, so that tenants take turns. */
export function assignmentsWithStepsDue(
  db: EntityManager,
  now: Date,
): Promise<{ tenantId: string; key: number }[]> {
  return db.query(
    `SELECT DISTINCT ON (tenant_id) tenant_id AS "tenantId", key FROM assignments a, LATERAL (
       SELECT next_step_at FROM windows WHERE assignment_key = a.key AND next_step_at <= $1
       ORDER BY next_step_at LIMIT 1
     ) oldest
     ORDER BY tenant_id, next_step_at`,
    [now],
  );
}

export function windowsDue({ db, now }: Write, assignmentKey: number): Promise<DueWindow[]> {
  return db.query(
    `SELECT w.id, p.id AS "userId", p.manager_id AS "managerId", w.occurrence_start AS "occurrenceStart",
       w.opens_at AS "opensAt", w.due_at AS "dueAt", w.grace_until AS "graceUntil",
       w.completed_at AS "completedAt", w.notified_until AS "notifiedUntil",
       w.announced_state AS "announcedState", ${stateSql('$2')} AS state,
       w.due_at < $2 AND ${MADE_UP} AS "madeUp"
     FROM (
       SELECT * FROM windows WHERE assignment_key = $1 AND next_step_at <= $2
       ORDER BY next_step_at LIMIT ${BATCH}
     ) w, assignments a, LATERAL (SELECT * FROM people WHERE key = w.person_key LIMIT 1) p
     WHERE a.key = $1`,
    [assignmentKey, now],
  );
}

export async function saveSteps({ db, now }: Write, steps: TakenStep[]): Promise<void> {
  await db.query(
    `UPDATE windows w SET announced_state = s."announcedState", next_step_at = s."nextStepAt",
       escalation_level = greatest(escalation_level, s.level),
       notified_until = CASE WHEN opens_at <= $2 THEN $2::timestamptz END
     FROM jsonb_to_recordset($1) AS s (id uuid, "announcedState" text, level int, "nextStepAt" timestamptz)
     WHERE w.id = s.id AND w.id = ANY ($3)`,
    [JSON.stringify(steps), now, steps.map(({ id }) => id)],
  );
}

export async function recordNotices(
  { db, tenantId, now }: Write,
  notices: (Notice & { window: DueWindow })[],
): Promise<void> {
  const rows = notices.map(({ window, ...notice }) => ({
    ...notice,
    window_id: window.id,
    due_at: window.dueAt,
    recipient_id: notice.audience === 'user' ? window.userId : window.managerId,
  }));
  await db.query(
    `INSERT INTO notifications (
       id, tenant_id, created_at, next_attempt_at, window_id, kind, level, audience, due_at, recipient_id
     )
     SELECT ${nextIdSql('$1')}, $2, $3, $3, * FROM jsonb_to_recordset($4) AS n (
       window_id uuid, kind text, level int, audience text, due_at timestamptz, recipient_id text
     )`,
    [idSeed(now), tenantId, now, JSON.stringify(rows)],
  );
}
