import { type AcceptedEvent, Consumers, subscribeToEvents, type TenantEvent } from '@assay/events';
import { Clock, Jobs } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { isId } from '../api/fields';
import { Rounds } from '../writes/rounds';
import { type Write, Writes } from '../writes/writes';
import { notAfter, recordCompletions, recordStarts } from './completions.queries';
import {
  putAside,
  type ReportedActivity,
  takeWaiting,
  tenantsWaiting,
} from './waiting-activity.queries';

const STARTED = 'custom.course_started';
const COMPLETED = 'custom.course_completed';

/** What this throws is the reason on the event's dead letter. */
function activityOf(event: AcceptedEvent, now: Date): ReportedActivity {
  const read = (name: string) => {
    // A learning system may well number its courses and enrolments.
    const given = event.payload?.[name] ?? undefined;
    const value = Number.isSafeInteger(given) ? (given as number).toString() : given;
    if (value === undefined || isId(value)) return value;
    throw new Error(`payload.${name} must be text of 1 to 200 characters`);
  };
  if (event.unit_type !== 'user') throw new Error('unit_type must be user');
  const courseId = read('course_id');
  if (!courseId) throw new Error('payload.course_id is missing');
  const at = notAfter(now, new Date(event.timestamp));
  if (!at) throw new Error('timestamp must not be in the future');
  return {
    isCompletion: event.event_type === COMPLETED,
    userId: event.unit_id,
    courseId,
    at,
    enrollmentId: read('enrollment_id'),
    courseVersionId: read('course_version_id'),
    by: event.sent_by,
  };
}

async function store(write: Write, activities: ReportedActivity[]): Promise<void> {
  const starts = activities.filter(({ isCompletion }) => !isCompletion);
  const completions = activities.filter(({ isCompletion }) => isCompletion);
  await recordStarts(write, starts);
  await recordCompletions(write, completions, 'event');
}

/** Has no handler for erasures: training records are kept. */
@Injectable()
export class CourseEventsConsumer {
  constructor(
    consumers: Consumers,
    private readonly writes: Writes,
    private readonly clock: Clock,
    source: DataSource,
    jobs: Jobs,
  ) {
    subscribeToEvents(consumers, {
      name: 'compliance-course-events',
      eventTypes: [STARTED, COMPLETED],
      onEvents: (db, events) => this.record(db, events),
    });
    const rounds = new Rounds(writes, clock);
    jobs.every('waiting-course-events', 1000, async () =>
      rounds.serve(await tenantsWaiting(source.manager), async (write) =>
        store(write, await takeWaiting(write)),
      ),
    );
  }

  /** All tenants share the consumer, so it never waits for one that is busy, as with an import. */
  async record(db: EntityManager, events: TenantEvent[]): Promise<void> {
    for (const tenantId of new Set(events.map((each) => each.tenantId))) {
      const write = await this.writes.joinIfFree(db, tenantId);
      const activities = events
        .filter((each) => each.tenantId === tenantId)
        .map(({ event }) => activityOf(event, write?.now ?? this.clock.now()));
      await (write ? store(write, activities) : putAside(db, tenantId, activities));
    }
  }
}
