import { TOPICS } from '@assay/events';
import { Clock, Database, Jobs, type Write } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { Assignment } from '../../assignments/assignment.entity';
import { TenantJobs } from '../../writes/tenant-jobs';
import { assignmentsWithStepsDue, recordNotices, saveSteps, windowsDue } from './steps.queries';
import { eventsOf } from './window-events';
import { stepOf, type Timeline, timelineOf } from './window-step';

/**
 * Records the reminders and escalations that have fallen due, and publishes changes of state.
 * No state depends on it: a window is overdue when its deadline has passed, job or no job.
 */
@Injectable()
export class StepsJob {
  constructor(database: Database, tenantJobs: TenantJobs, clock: Clock, jobs: Jobs) {
    jobs.every('window-steps', 1000, async (job) => {
      const due = await database.run(job, (db) => assignmentsWithStepsDue(db, clock.now()));
      return tenantJobs.forEach(job, due, (write, { key }) => this.stepBatch(write, key));
    });
  }

  private async stepBatch(write: Write, key: number): Promise<void> {
    const assignment = await write.db.findOneByOrFail(Assignment, { key });
    // Most windows of a batch share a deadline, and zone arithmetic is slow.
    const timelines = new Map<number, Timeline>();
    const steps = (await windowsDue(write, key)).map((window) => {
      const timeline = timelines.get(+window.dueAt) ?? timelineOf(window.dueAt, assignment);
      timelines.set(+window.dueAt, timeline);
      const { notices, nextStepAt } = stepOf(window, assignment, timeline, write.now);
      const levels = [...new Set(notices.flatMap(({ level }) => level ?? []))];
      const events = window.opensAt <= write.now ? eventsOf(window, assignment, levels) : [];
      return { window, notices, nextStepAt, levels, events };
    });

    await saveSteps(
      write,
      steps.map(({ window, nextStepAt, levels, events }) => ({
        id: window.id,
        announcedState: events.length > 0 ? window.state : window.announcedState,
        level: Math.max(0, ...levels),
        nextStepAt,
      })),
    );
    await recordNotices(
      write,
      steps.flatMap(({ window, notices }) => notices.map((notice) => ({ ...notice, window }))),
    );
    await write.publish(
      TOPICS.compliance,
      steps.flatMap(({ events }) => events),
    );
  }
}
