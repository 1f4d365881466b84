import { randomUUID } from 'node:crypto';
import { DeadLetters, type Received, type Rejection, type Subscription } from '@assay/events';
import { Clock, Database, traceFrom, traceHeaders } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { checkEvent, describeFaults, senderOf } from './check-event';
import { EventStore } from './event-store';
import { parseExactly } from './exact-json';
import type { Arrival } from './intake.service';
import { unitNamedIn } from './unit-named-in';

/** A way in whose senders do not act on an error about one message. */
export interface Protocol {
  /** The `consumer` and the `topic` of its dead letters. */
  name: string;
  /** A kept message as one of our events. */
  toEvent(message: unknown, receivedAt: string): unknown;
}

export interface Reject {
  /** The same for a sender's retry, which then adds no second dead letter. */
  id?: string;
  /** JSON. */
  value: Buffer;
  reason: string;
}

export type KeepRejects = (arrival: Arrival, rejects: Reject[]) => Promise<void>;

/** Keeps what was refused over HTTP as dead letters, for senders that would lose it. */
@Injectable()
export class Rejects {
  constructor(
    private readonly database: Database,
    private readonly store: EventStore,
    private readonly deadLetters: DeadLetters,
    private readonly clock: Clock,
  ) {}

  /** Call from a provider's constructor. */
  keeperFor(protocol: Protocol): KeepRejects {
    const subscription: Subscription = {
      name: protocol.name,
      topics: [],
      unitOf: ({ value }) => unitNamedIn(value, (message) => protocol.toEvent(message, '')),
      handle: (db, messages) => this.replay(db, protocol, messages),
    };
    this.deadLetters.replayWith(subscription);
    return async ({ caller, trace }, rejects) => {
      if (rejects.length === 0) return;
      const { tenantId, name, maySendReserved } = senderOf(caller);
      const role = maySendReserved ? 'service' : 'producer';
      const headers = { ...traceHeaders(trace), sent_by: name, role };
      const rejections = rejects.map(({ id = randomUUID(), value, reason }) => ({
        message: {
          id,
          tenantId,
          topic: protocol.name,
          writtenAt: this.clock.nowMs(),
          headers,
          value,
        },
        reason,
      }));
      await this.database.run(`${protocol.name}-rejects`, (db) =>
        this.deadLetters.add(db, subscription, rejections),
      );
    };
  }

  /** With the rights of whoever first sent them. */
  private async replay(
    db: EntityManager,
    protocol: Protocol,
    messages: Received[],
  ): Promise<Rejection[]> {
    const receivedAt = this.clock.now().toISOString();
    const rejections: Rejection[] = [];
    for (const message of messages) {
      const { tenantId, headers, value } = message;
      const sender = {
        tenantId,
        name: headers.sent_by ?? protocol.name,
        maySendReserved: headers.role === 'service',
      };
      const given = protocol.toEvent(parseExactly(value.toString()), receivedAt);
      const { event, faults } = checkEvent(given, sender, receivedAt);
      if (faults) rejections.push({ message, reason: describeFaults(faults) });
      else await this.store.store(db, [{ events: [event], trace: traceFrom(headers) }]);
    }
    return rejections;
  }
}
