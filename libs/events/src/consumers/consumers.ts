import { isName } from '@assay/auth';
import { Logger, Metrics } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { DeadLetters, UNKNOWN_TENANT } from '../dead-letters/dead-letters.service';
import { derivedUuid } from '../derived-uuid';
import { type Delivery, Transport } from '../transports/transport';
import { isOutage, timedOut } from './outage';
import type { Received, Subscription } from './subscription';

const MAX_BATCH = 2000;

function identify(
  subscription: Subscription,
  { topic, position, headers, value }: Delivery,
): Received {
  const named = subscription.tenantOf?.(topic) ?? headers.tenant_id;
  const tenantId = isName(named) ? named : UNKNOWN_TENANT;
  const origin = headers.ce_id ? [headers.ce_source ?? '', headers.ce_id] : [position];
  return {
    id: derivedUuid(subscription.name, tenantId, ...origin),
    tenantId,
    topic,
    headers,
    value,
  };
}

/** Records the messages as handled, and returns those that were not already, each once. */
async function claimNew(manager: EntityManager, messages: Received[]): Promise<Received[]> {
  const rows = await manager.query<{ id: string }[]>(
    // Sorted, so that two replicas that hold the same batch during a rebalance cannot deadlock.
    'INSERT INTO handled_messages SELECT unnest($1::uuid[]) ORDER BY 1 ON CONFLICT DO NOTHING RETURNING id',
    [`{${messages.map(({ id }) => id).join()}}`],
  );
  const fresh = new Set(rows.map(({ id }) => id));
  return messages.filter(({ id }) => fresh.delete(id));
}

/** Turns the transport's "at least once" into an effect that happens once. */
@Injectable()
export class Consumers {
  private readonly subscriptions: Subscription[] = [];

  constructor(
    private readonly db: DataSource,
    private readonly transport: Transport,
    private readonly deadLetters: DeadLetters,
    private readonly logger: Logger,
    metrics: Metrics,
  ) {
    metrics.gauge(
      'assay_consumer_lag',
      'Messages that a consumer has yet to handle',
      ['consumer', 'topic'],
      () => this.lags(),
    );
  }

  /** Call from a provider's constructor. */
  subscribe(subscription: Subscription): void {
    this.subscriptions.push(subscription);
    this.deadLetters.replayWith(subscription);
    this.transport.consume({
      name: subscription.name,
      topics: subscription.topics,
      receive: async (deliveries) => {
        const messages = deliveries
          .filter(({ headers }) => subscription.wants?.(headers) ?? true)
          .map((delivery) => identify(subscription, delivery));
        for (let start = 0; start < messages.length; start += MAX_BATCH)
          await this.handle(subscription, messages.slice(start, start + MAX_BATCH));
      },
    });
  }

  /** Halves a failing batch until the message at fault stands alone, so that it blocks no other. */
  private async handle(subscription: Subscription, messages: Received[]): Promise<void> {
    try {
      await this.db.transaction(async (manager) => {
        const fresh = await claimNew(manager, messages);
        const owned = fresh.filter(({ tenantId }) => tenantId !== UNKNOWN_TENANT);
        const rejections = (owned.length > 0 && (await subscription.handle(manager, owned))) || [];
        const ownerless = fresh
          .filter(({ tenantId }) => tenantId === UNKNOWN_TENANT)
          .map((message) => ({
            message,
            reason: 'missing_tenant_id: the message has no usable tenant_id header',
          }));
        await this.deadLetters.add(manager, subscription, [...rejections, ...ownerless]);
      });
    } catch (error) {
      // A batch that is too slow for the statement timeout would be so every time.
      if (isOutage(error) && !(timedOut(error) && messages.length > 1)) throw error;
      if (messages.length > 1) {
        const half = Math.ceil(messages.length / 2);
        await this.handle(subscription, messages.slice(0, half));
        await this.handle(subscription, messages.slice(half));
        return;
      }
      this.logger.warn(
        { consumer: subscription.name, deadLetter: messages[0]?.id },
        'message set aside',
      );
      await this.db.transaction(async (manager) => {
        const fresh = await claimNew(manager, messages);
        await this.deadLetters.add(
          manager,
          subscription,
          fresh.map((message) => ({ message, reason: messageOf(error) })),
        );
      });
    }
  }

  private lags() {
    const pairs = this.subscriptions.flatMap(({ name, topics }) =>
      topics.map((topic) => ({ consumer: name, topic })),
    );
    return Promise.all(
      pairs.map(async (labels) => ({
        labels,
        value: await this.transport.lag(labels.consumer, labels.topic),
      })),
    );
  }
}
