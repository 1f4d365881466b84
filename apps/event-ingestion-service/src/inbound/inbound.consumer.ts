import { Consumers, type Received, type Rejection, TOPICS } from '@assay/events';
import { Clock, decodeUtf8, mendText, traceFrom } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import {
  checkEvent,
  describeFaults,
  refusal,
  type Sender,
  type Verdict,
} from '../intake/check-event';
import { EventStore, type Submission } from '../intake/event-store';
import { parseExactly } from '../intake/exact-json';
import { unitNamedIn } from '../intake/unit-named-in';
import { IngestionSettings } from '../settings';

/** Whoever may write Assay's own inbound topic is trusted. A bound topic is a plain producer. */
function senderOf({ tenantId, topic, headers }: Received): Sender {
  const trusted = topic === TOPICS.inbound;
  const source =
    trusted && headers.ce_source ? mendText(headers.ce_source.slice(0, 200)) : undefined;
  return { tenantId, name: source ?? `topic:${topic}`, maySendReserved: trusted };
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
      name: 'assay-ingestion',
      topics: [TOPICS.inbound, ...boundTopics.keys()],
      tenantOf: (topic) => boundTopics.get(topic),
      unitOf: ({ value }) => unitNamedIn(value, (event) => event),
      handle: (manager, messages) => this.handle(manager, messages),
    });
  }

  private async handle(manager: EntityManager, messages: Received[]): Promise<Rejection[]> {
    const submissions: Submission[] = [];
    const rejections: Rejection[] = [];
    for (const message of messages) {
      const { event, faults } = this.check(message);
      if (faults) rejections.push({ message, reason: describeFaults(faults) });
      else submissions.push({ events: [event], trace: traceFrom(message.headers) });
    }
    await this.store.store(manager, submissions);
    return rejections;
  }

  private check(message: Received): Verdict {
    let given;
    try {
      given = parseExactly(decodeUtf8(message.value));
    } catch (error) {
      return refusal('invalid_json', 'event', messageOf(error));
    }
    return checkEvent(given, senderOf(message), this.clock.now().toISOString(), message.id);
  }
}
