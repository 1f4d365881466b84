import { Consumers, type Received, type Rejection, TOPICS } from '@assay/events';
import { Clock, mendText, traceFrom } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { INBOUND_CONSUMER } from '../cloud-events/from-cloud-event';
import { type CheckedEvent, checkEvent, describeFaults, type Sender } from '../intake/check-event';
import { EventStore, type Submission } from '../intake/event-store';
import { unitKeyOf } from '../intake/unit-named-in';
import { IngestionSettings } from '../settings';
import { readMessage } from './read-message';

/** Whoever may write Assay's own inbound topic is trusted. A bound topic is a plain producer. */
function senderOf({ tenantId, topic }: Received, source: unknown): Sender {
  const trusted = topic === TOPICS.inbound;
  const name = trusted && typeof source === 'string' && mendText(source.slice(0, 200));
  return { tenantId, name: name || `topic:${topic}`, maySendReserved: trusted };
}

/** Takes events straight from the bus, through the same check as those that come over HTTP. */
@Injectable()
export class InboundConsumer {
  constructor(
    private readonly store: EventStore,
    private readonly clock: Clock,
    consumers: Consumers,
    { boundTopics }: IngestionSettings,
  ) {
    consumers.subscribe({
      name: INBOUND_CONSUMER,
      topics: [TOPICS.inbound, ...boundTopics.keys()],
      tenantOf: (topic) => boundTopics.get(topic),
      unitOf: (message) => unitKeyOf(readMessage(message, '')[0]?.given),
      handle: (manager, messages) => this.handle(manager, messages),
    });
  }

  private async handle(manager: EntityManager, messages: Received[]): Promise<Rejection[]> {
    const receivedAt = this.clock.now().toISOString();
    const submissions: Submission[] = [];
    const rejections: Rejection[] = [];
    for (const message of messages) {
      const events: CheckedEvent[] = [];
      for (const { given, id, source, letter } of readMessage(message, receivedAt)) {
        const { event, faults } = checkEvent(given, senderOf(message, source), receivedAt, id);
        if (faults) rejections.push({ message: letter(), reason: describeFaults(faults) });
        else events.push(event);
      }
      submissions.push({ events, trace: traceFrom(message.headers) });
    }
    await this.store.store(manager, submissions);
    return rejections;
  }
}
