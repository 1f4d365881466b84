import { Consumers, INBOUND_CONSUMER, type Received, type Rejection, TOPICS } from '@assay/events';
import { Clock, mendText, traceFrom } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { type Inbound, InFlight } from '../erasure/in-flight';
import { checkEvent, describeFaults, type Sender } from '../intake/check-event';
import { EventStore } from '../intake/event-store';
import { unitKeyOf } from '../intake/unit-named-in';
import { IngestionSettings } from '../settings';
import { readMessage } from './read-message';

/** Whoever may write Assay's own inbound topic is trusted. A bound topic is a plain producer. */
function senderOf({ tenantId, topic }: Received, source: unknown): Sender {
  const trusted = topic === TOPICS.inbound;
  const name = trusted && typeof source === 'string' && mendText(source.slice(0, 200));
  return { tenantId, name: name || `topic:${topic}`, maySendReserved: trusted };
}

const unitOf = (message: Received) => unitKeyOf(readMessage(message, '')[0]?.given);

/** Takes events straight from the bus, through the same check as those that come over HTTP. */
@Injectable()
export class InboundConsumer {
  constructor(
    private readonly store: EventStore,
    private readonly inFlight: InFlight,
    private readonly clock: Clock,
    consumers: Consumers,
    { boundTopics }: IngestionSettings,
  ) {
    consumers.subscribe({
      name: INBOUND_CONSUMER,
      topics: [TOPICS.inbound, ...boundTopics.keys()],
      tenantOf: (topic) => boundTopics.get(topic),
      unitOf,
      worthKeeping: (manager, rejections) => inFlight.worthKeeping(manager, rejections, unitOf),
      handle: (manager, messages) => this.handle(manager, messages),
    });
  }

  private async handle(manager: EntityManager, messages: Received[]): Promise<Rejection[]> {
    const receivedAt = this.clock.now().toISOString();
    const inbound: Inbound[] = [];
    const rejections: Rejection[] = [];
    for (const message of messages) {
      for (const { given, id, source, letter } of readMessage(message, receivedAt)) {
        const { event, faults } = checkEvent(given, senderOf(message, source), receivedAt, id);
        if (faults) rejections.push({ message: letter(), reason: describeFaults(faults) });
        else inbound.push({ message, event });
      }
    }
    const kept = await this.inFlight.sift(manager, inbound);
    await this.store.store(
      manager,
      kept.map(({ message, event }) => ({ events: [event], trace: traceFrom(message.headers) })),
    );
    return rejections;
  }
}
