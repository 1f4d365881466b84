import { type Caller, hasRole } from '@assay/auth';
import { Clock } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { checkSees } from '../api/scope';
import { MADE_UP, stateSql } from '../windows/window-sql';
import type { Standing } from './standing.dto';

interface TrainingRecord {
  active: boolean;
  hasCompleted: boolean;
  lapse: 'overdue' | 'closed_missed' | null;
}

const TRAINING_RECORD = `
  SELECT active,
    EXISTS (SELECT FROM completions WHERE (tenant_id, user_id, course_id) = ($1, $2, $3)) AS "hasCompleted",
    (SELECT max(${stateSql('$4')}) FROM windows w JOIN assignments a ON a.key = w.assignment_key
     WHERE w.person_key = p.key AND a.course_id = $3
       AND ${stateSql('$4')} IN ('overdue', 'closed_missed') AND NOT ${MADE_UP}) AS lapse
  FROM people p WHERE tenant_id = $1 AND id = $2`;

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
    private readonly db: DataSource,
    private readonly clock: Clock,
  ) {}

  async of(caller: Caller, userId: string, courseId: string): Promise<Standing> {
    if (!hasRole(caller, 'service')) await checkSees(this.db.manager, caller, userId);
    const [record] = await this.db.query<TrainingRecord[]>(TRAINING_RECORD, [
      caller.tenantId,
      userId,
      courseId,
      this.clock.now(),
    ]);
    const reason = obstacle(record, courseId);
    return {
      inGoodStanding: !reason,
      reason: reason ?? `The course ${courseId} is completed and nothing is overdue.`,
    };
  }
}
