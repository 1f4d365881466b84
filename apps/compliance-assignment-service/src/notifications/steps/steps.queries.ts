import { execute, queryRows, sql, type Write } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { nextIdSql } from '../../api/ids';
import { MADE_UP, stateSql, type WindowState } from '../../windows/window-sql';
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
  return queryRows(
    db,
    sql`SELECT DISTINCT ON (tenant_id) tenant_id AS "tenantId", key FROM assignments a, LATERAL (
          SELECT next_step_at FROM windows WHERE assignment_key = a.key AND next_step_at <= ${now}
          ORDER BY next_step_at LIMIT 1
        ) oldest
        ORDER BY tenant_id, next_step_at`,
  );
}

export function windowsDue({ db, now }: Write, assignmentKey: number): Promise<DueWindow[]> {
  return queryRows(
    db,
    sql`SELECT w.id, p.id AS "userId", p.manager_id AS "managerId", w.occurrence_start AS "occurrenceStart",
          w.opens_at AS "opensAt", w.due_at AS "dueAt", w.grace_until AS "graceUntil",
          w.completed_at AS "completedAt", w.notified_until AS "notifiedUntil",
          w.announced_state AS "announcedState", ${stateSql(now)} AS state,
          w.due_at < ${now} AND ${MADE_UP} AS "madeUp"
        FROM (
          SELECT * FROM windows WHERE assignment_key = ${assignmentKey} AND next_step_at <= ${now}
          ORDER BY next_step_at LIMIT ${BATCH}
        ) w, assignments a, LATERAL (SELECT * FROM people WHERE key = w.person_key LIMIT 1) p
        WHERE a.key = ${assignmentKey}`,
  );
}

export async function saveSteps({ db, now }: Write, steps: TakenStep[]): Promise<void> {
  await execute(
    db,
    sql`UPDATE windows w SET announced_state = s."announcedState", next_step_at = s."nextStepAt",
          escalation_level = greatest(escalation_level, s.level),
          notified_until = CASE WHEN opens_at <= ${now} THEN ${now}::timestamptz END
        FROM jsonb_to_recordset(${JSON.stringify(steps)})
          AS s (id uuid, "announcedState" text, level int, "nextStepAt" timestamptz)
        WHERE w.id = s.id AND w.id = ANY (${steps.map(({ id }) => id)})`,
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
  await execute(
    db,
    sql`INSERT INTO notifications (
          id, tenant_id, created_at, next_attempt_at, window_id, kind, level, audience, due_at, recipient_id
        )
        SELECT ${nextIdSql(now)}, ${tenantId}, ${now}, ${now}, * FROM jsonb_to_recordset(${JSON.stringify(rows)}) AS n (
          window_id uuid, kind text, level int, audience text, due_at timestamptz, recipient_id text
        )`,
  );
}
