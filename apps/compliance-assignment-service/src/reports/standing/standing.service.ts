import { hasRole } from '@assay/auth';
import { Clock, Database, queryRow, type RequestContext, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { checkSees } from '../../directory/visibility';
import { MADE_UP, stateSql } from '../../windows/window-sql';
import type { Standing } from './standing.dto';

interface TrainingRecord {
  active: boolean;
  hasCompleted: boolean;
  lapse: 'overdue' | 'closed_missed' | null;
}

const trainingRecord = (tenantId: string, userId: string, courseId: string, now: Date) => sql`
  SELECT active,
    EXISTS (
      SELECT FROM completions WHERE (tenant_id, user_id, course_id) = (${tenantId}, ${userId}, ${courseId})
    ) AS "hasCompleted",
    (SELECT max(${stateSql(now)}) FROM windows w JOIN assignments a ON a.key = w.assignment_key
     WHERE w.person_key = p.key AND a.course_id = ${courseId}
       AND ${stateSql(now)} IN ('overdue', 'closed_missed') AND NOT ${MADE_UP}) AS lapse
  FROM people p WHERE tenant_id = ${tenantId} AND id = ${userId}`;

function obstacle(record: TrainingRecord | undefined, courseId: string): string | undefined {
  if (!record) return 'This person is not in the directory.';
  if (!record.active) return 'This person is not active.';
  if (record.lapse === 'overdue') return `The course ${courseId} is overdue.`;
  if (record.lapse) return `The course ${courseId} was missed and has not been completed since.`;
  return record.hasCompleted ? undefined : `The course ${courseId} has not been completed.`;
}

@Injectable()
export class StandingService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async of(ctx: RequestContext, userId: string, courseId: string): Promise<Standing> {
    const record = await this.database.run(ctx, async (db) => {
      if (!hasRole(ctx, 'service')) await checkSees(db, ctx, userId);
      return queryRow<TrainingRecord>(
        db,
        trainingRecord(ctx.tenantId, userId, courseId, this.clock.now()),
      );
    });
    const reason = obstacle(record, courseId);
    return {
      inGoodStanding: !reason,
      reason: reason ?? `The course ${courseId} is completed and nothing is overdue.`,
    };
  }
}
