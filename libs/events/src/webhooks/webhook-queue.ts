import { isJsonObject } from '@assay/config-validation';
import {
  Clock,
  Database,
  Jobs,
  Logger,
  type Origin,
  Outbox,
  type Publication,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { BusSettings } from '../bus-settings';
import type { Received, Rejection, Subscription } from '../consumers/subscription';
import { DeadLetters } from '../dead-letters/dead-letters.service';
import { derivedUuid } from '../derived-uuid';
import { TOPICS } from '../envelope';
import type { Receiver } from './receivers';
import { insertDeliveries, type Taken, takeHopeless } from './webhooks.queries';

export const WEBHOOK_CONSUMER = 'webhooks';

const GIVE_UP_MS = 3 * 86_400_000;
/** While a change of WEBHOOKS is rolled out, a receiver that this replica lacks may be another's. */
const UNATTENDED_MS = 3_600_000;

const ANNOUNCING: string[] = [TOPICS.experiments, TOPICS.compliance, TOPICS.groundTruth];

/**
 * What enters and leaves the table of deliveries, other than by being sent. An event enters in the
 * transaction that publishes it, so a webhook needs no broker, and a new receiver gets no old news.
 */
@Injectable()
export class WebhookQueue {
  private readonly receivers: Map<string, Receiver>;

  private readonly givenUp: Subscription = {
    name: WEBHOOK_CONSUMER,
    topics: [],
    handle: async (db, messages) => {
      for (const message of messages) await this.addAgain(db, message);
      return undefined;
    },
  };

  constructor(
    private readonly database: Database,
    private readonly deadLetters: DeadLetters,
    private readonly clock: Clock,
    private readonly logger: Logger,
    settings: BusSettings,
    outbox: Outbox,
    jobs: Jobs,
  ) {
    this.receivers = new Map(settings.WEBHOOKS?.map((receiver) => [receiver.id, receiver]));
    if (this.receivers.size > 0) outbox.onAdd((db, publications) => this.add(db, publications));
    deadLetters.replayWith(this.givenUp);
    jobs.every('give-up-webhooks', 60_000, (job) => this.giveUp(job));
  }

  private idsWanting(event: { tenantId: string; type: string }): string[] {
    return [...this.receivers].filter(([, receiver]) => receiver.wants(event)).map(([id]) => id);
  }

  private add(db: EntityManager, publications: Publication[]): Promise<void> {
    const deliveries = publications
      .filter(({ topic }) => ANNOUNCING.includes(topic))
      .flatMap(({ topic, envelopes }) =>
        envelopes.flatMap(({ id: eventId, tenantId, type, time, data }) =>
          this.idsWanting({ tenantId, type }).map((receiver) => ({
            receiver,
            tenantId,
            topic,
            eventId,
            type,
            time,
            data,
          })),
        ),
      );
    return insertDeliveries(db, deliveries, this.clock.now());
  }

  /** A receiver whose URL has been corrected has a new id, so then all that want the event get it. */
  private addAgain(db: EntityManager, { tenantId, topic, headers, value }: Received) {
    const { ce_id: eventId = '', ce_type: type = '', ce_time: time = '', receiver = '' } = headers;
    const data = value.toString();
    if (!isJsonObject(JSON.parse(data))) throw new Error('the body must be a JSON object');
    const ids = this.receivers.has(receiver) ? [receiver] : this.idsWanting({ tenantId, type });
    if (ids.length === 0) throw new Error(`no receiver in WEBHOOKS wants ${type} of this tenant`);
    const event = { tenantId, topic, eventId, type, time, data };
    return insertDeliveries(
      db,
      ids.map((id) => ({ ...event, receiver: id })),
      this.clock.now(),
    );
  }

  private async giveUp(job: Origin): Promise<boolean> {
    const ago = (ms: number) => new Date(this.clock.nowMs() - ms);
    const known = [...this.receivers.keys()];
    const count = await this.database.transaction(job, async (db) => {
      const taken = await takeHopeless(db, known, ago(GIVE_UP_MS), ago(UNATTENDED_MS));
      const letters = taken.map((delivery) => this.letterOf(delivery));
      await this.deadLetters.add(db, this.givenUp, letters);
      return taken.length;
    });
    if (count > 0) this.logger.error({ count }, 'webhooks were set aside as dead letters');
    return count > 0;
  }

  private letterOf(delivery: Taken): Rejection {
    const { receiver, tenantId, topic, eventId, type, time, data, lastFailure } = delivery;
    const why = this.receivers.has(receiver)
      ? 'did not accept it in three days'
      : 'is no longer in WEBHOOKS';
    return {
      message: {
        id: derivedUuid(WEBHOOK_CONSUMER, receiver, eventId),
        tenantId,
        topic,
        writtenAt: this.clock.nowMs(),
        headers: { ce_id: eventId, ce_type: type, ce_time: time, receiver },
        value: Buffer.from(data),
      },
      reason: `Receiver ${receiver} ${why}.${lastFailure ? ` At the last attempt, ${lastFailure}.` : ''}`,
    };
  }
}
