import {
  Clock,
  Database,
  execute,
  Jobs,
  type Origin,
  sql,
  type Write,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LessThanOrEqual } from 'typeorm';
import { Assignment } from '../../assignments/assignment.entity';
import { dayOf, startOfDay } from '../../assignments/schedules/calendar';
import { deadlinesFrom } from '../../assignments/schedules/schedule';
import { TenantJobs } from '../../writes/tenant-jobs';
import { creditEarlierActivity } from '../crediting/crediting';
import { replan, takeTask, type Task, tenantsWithRosterWork } from './roster-tasks';
import { enrol, findLeavers, withdraw } from './roster.queries';

const ANALYZE_AFTER_WINDOWS = 50_000;

/** Keeps each running assignment's windows in step with the calendar and the directory. */
@Injectable()
export class RosterJob {
  private madeSinceAnalysis = 0;

  constructor(
    private readonly database: Database,
    private readonly tenantJobs: TenantJobs,
    private readonly clock: Clock,
    writes: Writes,
    jobs: Jobs,
  ) {
    writes.onCommit(jobs.every('roster', 1000, (job) => this.serveEachTenant(job)));
  }

  private async serveEachTenant(job: Origin): Promise<boolean> {
    const tenants = await this.database.run(job, (db) =>
      tenantsWithRosterWork(db, this.clock.now()),
    );
    const serve = async (write: Write) => {
      await this.rollHorizons(write);
      const task = await takeTask(write);
      if (task) await this.perform(write, task);
    };
    const served = await this.tenantJobs.forEach(job, tenants, serve, { heavy: true });
    if (!served) await this.refreshStatistics(job);
    return served;
  }

  /** Autovacuum takes up to a minute to notice, and that is when an admin looks at the result. */
  private async refreshStatistics(job: Origin): Promise<void> {
    if (this.madeSinceAnalysis < ANALYZE_AFTER_WINDOWS) return;
    this.madeSinceAnalysis = 0;
    await this.database.run(job, (db) =>
      execute(
        db,
        sql`ANALYZE (SKIP_LOCKED) windows, assignments, placements, pauses, former_terms`,
      ),
    );
  }

  private async rollHorizons(write: Write): Promise<void> {
    const { db, tenantId, now } = write;
    for (const due of await db.findBy(Assignment, { tenantId, replanAt: LessThanOrEqual(now) }))
      await db.update(Assignment, due.key, await replan(write, due, true));
  }

  private async perform(write: Write, task: Task): Promise<void> {
    const { occurrenceStart: occurrence, keepsSchedule, personKeys } = task;
    const assignment = await write.db.findOneByOrFail(Assignment, { key: task.assignmentKey });
    const { id, state, timeZone } = assignment;
    const audit = (action: string, details: object) =>
      write.audit({ action, subjectId: id, details });
    if (occurrence === null) {
      const leavers = await findLeavers(write, assignment, personKeys);
      const windows = await withdraw(write, assignment, leavers);
      if (windows > 0) await audit('assignment.people_withdrawn', { windows });
      return;
    }
    // A paused assignment enrols when it resumes. An occurrence that has been followed by
    // another since the task was queued is not for a newcomer to make up.
    if (state !== 'active' || !(keepsSchedule || assignment.occurrences.includes(occurrence)))
      return;

    const today = dayOf(write.now, timeZone);
    const firstDay = keepsSchedule || occurrence > today ? occurrence : today;
    const opensAt = startOfDay(occurrence, timeZone);
    const terms = { occurrence, opensAt, ...deadlinesFrom(firstDay, assignment) };
    const windows = await enrol(write, assignment, terms, personKeys);
    if (windows === 0) return;
    this.madeSinceAnalysis += windows;
    await audit('assignment.people_enrolled', { windows, ...terms });
    await creditEarlierActivity(write, assignment, opensAt, personKeys);
  }
}
