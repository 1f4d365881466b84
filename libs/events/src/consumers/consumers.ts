import {
  Database,
  isLockTimeout,
  isStatementTimeout,
  Jobs,
  Logger,
  Metrics,
  Tracing,
  waitAtMost,
} from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DeadLetters } from '../dead-letters/dead-letters.service';
import { traceProcessing } from '../message-spans';
import { Transport } from '../transports/transport';
import { claimNew, defer, deferredTenants, takeDeferred } from './consumers.queries';
import { DeferredMessage } from './deferred-message.entity';
import { ambiguitiesOf, identify, splitAtCorrections, UNKNOWN_TENANT } from './identity';
import { isOutage } from './outage';
import type { Received, Rejection, Subscription } from './subscription';

/** How long all tenants wait for one tenant's lock, before its messages are deferred. */
const PATIENCE_MS = 500;
/** How long each later try waits. Those hold up nothing but other deferred messages. */
const LATER_PATIENCE_MS = 20;
const MAX_BATCH = 2000;

/** Runs the work so that its failure leaves the transaction usable. Says whether a lock stopped it. */
function isLockedOut(db: EntityManager, work: () => Promise<void>): Promise<boolean> {
  return db.transaction(work).then(
    () => false,
    (error: unknown) => {
      if (isLockTimeout(error)) return true;
      throw error;
    },
  );
}

/**
 * Turns the transport's "at least once" into an effect that happens once. All tenants share a
 * consumer, so the messages of one that holds a lock are deferred: kept in a table, in their order,
 * until a job finds the lock free.
 */
@Injectable()
export class Consumers {
  private readonly subscriptions: Subscription[] = [];

  constructor(
    private readonly database: Database,
    private readonly transport: Transport,
    private readonly deadLetters: DeadLetters,
    private readonly jobs: Jobs,
    private readonly logger: Logger,
    private readonly tracing: Tracing,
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
    const { name, topics } = subscription;
    this.subscriptions.push(subscription);
    this.deadLetters.replayWith(subscription);
    this.jobs.every(`resume-${name}`, 500, () => this.resumeDeferred(subscription));
    this.transport.consume({
      name,
      topics,
      receive: async (deliveries) => {
        const messages: Received[] = [];
        const ambiguous: Rejection[] = [];
        for (const delivery of deliveries) {
          const rejections = ambiguitiesOf(subscription, delivery);
          if (rejections.length > 0) ambiguous.push(...rejections);
          else if (subscription.wants?.(delivery.headers) ?? true)
            messages.push(identify(subscription, delivery));
        }
        if (ambiguous.length > 0)
          await this.database.transaction(`consume-${name}`, (db) =>
            this.setAside(db, subscription, ambiguous),
          );
        for (let start = 0; start < messages.length; start += MAX_BATCH) {
          const batch = messages.slice(start, start + MAX_BATCH);
          await traceProcessing(this.tracing.tracer, name, batch, () =>
            this.receive(subscription, batch),
          );
        }
      },
    });
  }

  private async receive(subscription: Subscription, messages: Received[]): Promise<void> {
    const { name } = subscription;
    const tenantIds = new Set(messages.map(({ tenantId }) => tenantId));
    const isLocked = await this.database.transaction(`consume-${name}`, async (db) => {
      const waiting = new Set(await deferredTenants(db, name));
      const behind = messages.filter(({ tenantId }) => waiting.has(tenantId));
      const free = messages.filter(({ tenantId }) => !waiting.has(tenantId));
      await waitAtMost(db, PATIENCE_MS);
      if (await isLockedOut(db, () => this.handle(db, subscription, free))) {
        if (tenantIds.size > 1) return true;
        behind.push(...free);
      }
      if (behind.length > 0) await defer(db, name, behind);
      return false;
    });
    if (!isLocked) return;
    // The error does not say whose lock it was, so each tenant is tried alone.
    for (const id of tenantIds)
      await this.receive(
        subscription,
        messages.filter(({ tenantId }) => tenantId === id),
      );
  }

  /** Says whether it has handled any. */
  private async resumeDeferred(subscription: Subscription): Promise<boolean> {
    const { name } = subscription;
    let handled = 0;
    for (const id of await this.database.run(`resume-${name}`, (db) => deferredTenants(db, name))) {
      await this.database.transaction(`resume-${name}`, async (db) => {
        await waitAtMost(db, LATER_PATIENCE_MS);
        await isLockedOut(db, async () => {
          const messages = await takeDeferred(db, name, id);
          await this.handle(db, subscription, messages);
          handled += messages.length;
        });
      });
    }
    return handled > 0;
  }

  private async handle(
    db: EntityManager,
    subscription: Subscription,
    messages: Received[],
  ): Promise<void> {
    for (const run of splitAtCorrections(messages)) await this.apply(db, subscription, run);
  }

  /** Halves a failing batch until the message at fault stands alone, so that it blocks no other. */
  private async apply(
    db: EntityManager,
    subscription: Subscription,
    messages: Received[],
  ): Promise<void> {
    try {
      await db.transaction(async () => {
        const fresh = await claimNew(db, messages);
        const owned = fresh.filter(({ tenantId }) => tenantId !== UNKNOWN_TENANT);
        const rejections = (owned.length > 0 && (await subscription.handle(db, owned))) || [];
        const ownerless = fresh
          .filter(({ tenantId }) => tenantId === UNKNOWN_TENANT)
          .map((message) => ({
            message,
            reason: 'missing_tenant_id: the message has no usable tenant_id header',
          }));
        await this.deadLetters.add(db, subscription, [...rejections, ...ownerless]);
      });
    } catch (error) {
      // A batch that is too slow for the statement timeout would be so every time.
      const isTooLarge = isStatementTimeout(error) && messages.length > 1;
      if (isLockTimeout(error) || (isOutage(error) && !isTooLarge)) throw error;
      if (messages.length > 1) {
        const half = Math.ceil(messages.length / 2);
        await this.apply(db, subscription, messages.slice(0, half));
        await this.apply(db, subscription, messages.slice(half));
        return;
      }
      this.logger.warn(
        { consumer: subscription.name, deadLetter: messages[0]?.id },
        'message set aside',
      );
      const rejections = messages.map((message) => ({ message, reason: messageOf(error) }));
      await this.setAside(db, subscription, rejections);
    }
  }

  private async setAside(
    db: EntityManager,
    subscription: Subscription,
    rejections: Rejection[],
  ): Promise<void> {
    const messages = rejections.map(({ message }) => message);
    const fresh = new Set(await claimNew(db, messages));
    await this.deadLetters.add(
      db,
      subscription,
      rejections.filter(({ message }) => fresh.has(message)),
    );
  }

  private lags() {
    const pairs = this.subscriptions.flatMap(({ name, topics }) =>
      topics.map((topic) => ({ consumer: name, topic })),
    );
    return Promise.all(
      pairs.map(async (labels) => ({
        labels,
        value:
          (await this.transport.lag(labels.consumer, labels.topic)) +
          (await this.database.run('metrics', (db) => db.countBy(DeferredMessage, labels))),
      })),
    );
  }
}
