import { randomUUID } from 'node:crypto';
import {
  DeadLetters,
  derivedUuid,
  type Received,
  type Rejection,
  type Subscription,
} from '@assay/events';
import { Clock, Database, traceFrom, traceHeaders } from '@assay/platform';
import { tooLarge } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { checkEvent, describeFaults, senderOf } from '../intake/check-event';
import { nestsTooDeep } from '../intake/event-fields';
import { EventStore } from '../intake/event-store';
import { isObject, parseExactly, stringifyExactly } from '../intake/exact-json';
import { type Arrival, IntakeService, readBatch } from '../intake/intake.service';
import { unitNamedIn } from '../intake/unit-named-in';
import { fromSegment } from './from-segment';

/** Segment's own limit for a batch. */
const MAX_MESSAGES = 2500;

/**
 * Without the write key, which some SDKs repeat in each message and which is a token, and without
 * the fields that are nested too deeply to be written out again.
 */
function storable(message: unknown): Buffer {
  const shallow = (value: unknown) => (nestsTooDeep(value) ? '(nested too deeply)' : value);
  const kept = isObject(message)
    ? Object.fromEntries(
        Object.entries(message)
          .filter(([name]) => name !== 'writeKey')
          .map(([name, value]) => [name, shallow(value)]),
      )
    : shallow(message);
  return Buffer.from(stringifyExactly(kept));
}

/** Segment's SDKs ignore errors for single events, so those that are refused become dead letters. */
@Injectable()
export class SegmentService {
  private readonly rejects: Subscription = {
    name: 'segment',
    topics: [],
    unitOf: ({ value }) => unitNamedIn(value, (message) => fromSegment(message, '')),
    handle: (manager, messages) => this.replay(manager, messages),
  };

  constructor(
    private readonly database: Database,
    private readonly intake: IntakeService,
    private readonly store: EventStore,
    private readonly deadLetters: DeadLetters,
    private readonly clock: Clock,
  ) {
    deadLetters.replayWith(this.rejects);
  }

  async logBatch(arrival: Arrival, text: string | undefined): Promise<{ success: boolean }> {
    const messages = readBatch(text, 'batch');
    if (messages.length > MAX_MESSAGES) throw tooLarge(`A batch may hold ${MAX_MESSAGES} messages`);
    const receivedAt = this.clock.now().toISOString();
    const verdicts = await this.intake.accept(
      arrival,
      messages.map((message) => fromSegment(message, receivedAt)),
    );

    const { tenantId, name, maySendReserved } = senderOf(arrival.caller);
    const headers = {
      ...traceHeaders(arrival.trace),
      sent_by: name,
      role: maySendReserved ? 'service' : 'producer',
    };
    const rejections = verdicts.flatMap(({ faults }, index) => {
      if (!faults) return [];
      const message = messages[index];
      const value = storable(message);
      // The SDK's retry of a batch must not add its rejects again.
      const id =
        isObject(message) && typeof message.messageId === 'string'
          ? derivedUuid('segment', tenantId, message.messageId)
          : randomUUID();
      return {
        message: { id, tenantId, topic: 'segment', headers, value },
        reason: describeFaults(faults),
      };
    });
    if (rejections.length > 0)
      await this.database.run('segment-rejects', (db) =>
        this.deadLetters.add(db, this.rejects, rejections),
      );
    return { success: true };
  }

  /** With the rights of whoever first sent them. */
  private async replay(manager: EntityManager, messages: Received[]): Promise<Rejection[]> {
    const receivedAt = this.clock.now().toISOString();
    const rejections: Rejection[] = [];
    for (const message of messages) {
      const { tenantId, headers, value } = message;
      const sender = {
        tenantId,
        name: headers.sent_by ?? 'segment',
        maySendReserved: headers.role === 'service',
      };
      const { event, faults } = checkEvent(
        fromSegment(parseExactly(value.toString()), receivedAt),
        sender,
        receivedAt,
      );
      if (faults) rejections.push({ message, reason: describeFaults(faults) });
      else await this.store.store(manager, [{ events: [event], trace: traceFrom(headers) }]);
    }
    return rejections;
  }
}
