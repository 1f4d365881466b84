import { Clock, Jobs } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, LessThanOrEqual } from 'typeorm';
import { Assignment } from '../assignments/assignment.entity';
import { audit } from '../audit/audit-entry.entity';
import { creditEarlierActivity } from '../completions/crediting';
import { dayOf, startOfDay } from '../schedules/calendar';
import { deadlinesFrom } from '../schedules/schedule';
import { Rounds } from '../writes/rounds';
import { type Write, Writes } from '../writes/writes';
import { replan } from './horizon';
import { type RosterTask, takeTask } from './roster-tasks.queries';
import { enrol, findLeavers, withdraw } from './roster.queries';

const ANALYZE_AFTER_WINDOWS = 50_000;

/** Keeps each running assignment's windows in step with the calendar and the directory. */
@Injectable()
export class RosterJob {
  private readonly rounds;
  private madeSinceAnalysis = 0;

  constructor(
    private readonly db: DataSource,
    writes: Writes,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    this.rounds = new Rounds(writes, clock);
    writes.onCommit(jobs.every('roster', 1000, () => this.serveEachTenant()));
  }

  private async serveEachTenant(): Promise<boolean> {
    const tenants = await this.db.query<{ tenantId: string }[]>(
      'SELECT tenant_id AS "tenantId" FROM roster_tasks UNION SELECT tenant_id FROM assignments WHERE replan_at <= $1',
      [this.clock.now()],
    );
    const served = await this.rounds.serve(tenants, async (write) => {
      await this.rollHorizons(write);
      const task = await takeTask(write);
      if (task) await this.perform(write, task);
    });
    if (!served) await this.refreshStatistics();
    return served;
  }

  /** Autovacuum takes up to a minute to notice, and that is when an admin looks at the result. */
  private async refreshStatistics(): Promise<void> {
    if (this.madeSinceAnalysis < ANALYZE_AFTER_WINDOWS) return;
    this.madeSinceAnalysis = 0;
    await this.db.query(
      'ANALYZE (SKIP_LOCKED) windows, assignments, placements, pauses, former_terms',
    );
  }

  private async rollHorizons(write: Write): Promise<void> {
    const { db, tenantId, now } = write;
    for (const due of await db.findBy(Assignment, { tenantId, replanAt: LessThanOrEqual(now) }))
      await db.update(Assignment, due.key, await replan(write, due, true));
  }

  private async perform(write: Write, task: RosterTask): Promise<void> {
    const { occurrence, keepsSchedule, personKeys } = task;
    const assignment = await write.db.findOneByOrFail(Assignment, { key: task.assignmentKey });
    const { id, state, timeZone } = assignment;
    if (occurrence === null) {
      const leavers = await findLeavers(write, assignment, personKeys);
      const windows = await withdraw(write, assignment, leavers);
      if (windows > 0) await audit(write, 'assignment.people_withdrawn', id, { windows });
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
    await audit(write, 'assignment.people_enrolled', id, { windows, ...terms });
    await creditEarlierActivity(write, assignment, opensAt, personKeys);
  }
}
