import {
  type AcceptedEvent,
  Consumers,
  EVENT_CONSUMERS,
  subscribeToEvents,
  type TenantEvent,
} from '@assay/events';
import { type Write, Writes } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { isId } from '../api/fields';
import { SYSTEM } from '../writes/tenant-jobs';
import {
  eraseStranger,
  notAfter,
  recordReported,
  type ReportedActivity,
} from './completions.queries';

const NAME = EVENT_CONSUMERS.compliance;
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

@Injectable()
export class CourseEventsConsumer {
  constructor(
    consumers: Consumers,
    private readonly writes: Writes,
  ) {
    subscribeToEvents(consumers, {
      name: NAME,
      eventTypes: [STARTED, COMPLETED],
      onEvents: (db, events) => this.record(db, events),
      onErasure: async (db, tenantId, { unit_type, unit_id }) => {
        if (unit_type === 'user') await eraseStranger(await this.join(db, tenantId), unit_id);
      },
    });
  }

  /** The bus defers the events of a tenant whose lock is held for long, as it is by an import. */
  private async record(db: EntityManager, events: TenantEvent[]): Promise<void> {
    for (const tenantId of new Set(events.map((each) => each.tenantId))) {
      const write = await this.join(db, tenantId);
      const activities = events
        .filter((each) => each.tenantId === tenantId)
        .map(({ event }) => activityOf(event, write.now));
      await recordReported(write, activities);
    }
  }

  private join(db: EntityManager, tenantId: string): Promise<Write> {
    return this.writes.join(db, { name: NAME, tenantId, subject: SYSTEM });
  }
}
