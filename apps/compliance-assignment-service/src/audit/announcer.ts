import { randomUUID } from 'node:crypto';
import { Outbox, TOPICS } from '@assay/events';
import { Injectable } from '@nestjs/common';
import type { Write } from '../writes/writes';

export interface Announcement {
  /** Such as `assignment.window.opened`. */
  type: string;
  /** The assignment or window that it is about. Each one's events stay in order. */
  subject: string;
  data: object;
}

/** Publishes on the compliance topic, if and when the write commits. */
@Injectable()
export class Announcer {
  constructor(private readonly outbox: Outbox) {}

  announce({ db, tenantId, now, trace }: Write, announcements: Announcement[]): Promise<void> {
    const time = now.toISOString();
    const envelopes = announcements.map(({ type, subject, data }) => ({
      id: randomUUID(),
      type: `${type}.v1`,
      tenantId,
      key: subject,
      subject,
      time,
      data: JSON.stringify(data),
    }));
    return this.outbox.add(db, { topic: TOPICS.compliance, envelopes, trace });
  }
}
