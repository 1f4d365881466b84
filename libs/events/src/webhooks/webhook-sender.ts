import { Clock, Database, Jobs, Logger, Metrics, type Origin } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { BusSettings } from '../bus-settings';
import { WebhookDelivery } from './delivery.entity';
import type { Receiver } from './receivers';
import { send } from './send';
import { type Backlog, backlogs, leaseNext, receiversWithWork } from './webhooks.queries';

const FIRST_RETRY_MS = 5000;
const LONGEST_WAIT_MS = 3_600_000;
/** How long after an attempt must have ended its replica is taken for dead. */
const GRACE_MS = 30_000;

/** Doubles, less up to a tenth so that those which failed together do not return together. */
function waitAfter(attempts: number, retryAfterMs = 0): number {
  const backoff = Math.min(FIRST_RETRY_MS * 2 ** (attempts - 1), LONGEST_WAIT_MS);
  return Math.max(backoff * (1 - Math.random() / 10), Math.min(retryAfterMs, LONGEST_WAIT_MS));
}

/** Each receiver has a job of its own, so it waits for no other. No connection is held meanwhile. */
@Injectable()
export class WebhookSender {
  private readonly attempts;

  constructor(
    private readonly database: Database,
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly logger: Logger,
    jobs: Jobs,
    metrics: Metrics,
  ) {
    const receivers = settings.WEBHOOKS ?? [];
    const wakers = new Map(
      receivers.map((receiver) => [
        receiver.id,
        jobs.every(`webhook-${receiver.id}`, 60_000, (job) => this.sendNext(job, receiver)),
      ]),
    );
    const ids = [...wakers.keys()];
    // One query for all, so that idle receivers cost nothing each.
    if (ids.length > 0)
      jobs.every('find-webhooks', 1000, async (job) => {
        for (const id of await database.run(job, (db) => receiversWithWork(db, ids, clock.now())))
          wakers.get(id)?.();
      });

    this.attempts = metrics.counter('assay_webhook_attempts_total', 'Attempts to send a webhook', [
      'receiver',
      'outcome',
    ]);
    const gauge = (name: string, help: string, valueOf: (backlog: Backlog) => number) =>
      metrics.gauge(name, help, ['receiver'], async () => {
        const found = await database.run('metrics', backlogs);
        const values = new Map([
          ...ids.map((id) => [id, 0] as const),
          ...found.map((backlog) => [backlog.receiver, valueOf(backlog)] as const),
        ]);
        return [...values].map(([receiver, value]) => ({ labels: { receiver }, value }));
      });
    gauge('assay_webhook_pending', 'Webhooks waiting to be accepted', ({ count }) => count);
    gauge(
      'assay_webhook_age_seconds',
      'How long the oldest of them has waited',
      ({ oldest }) => (clock.nowMs() - oldest.getTime()) / 1000,
    );
  }

  /** After a failure it rests until it is next woken, which spares a receiver that is in trouble. */
  private async sendNext(job: Origin, receiver: Receiver): Promise<boolean> {
    const { id, tenant } = receiver;
    const timeoutMs = this.settings.WEBHOOK_TIMEOUT_MS;
    const after = (ms: number) => new Date(this.clock.nowMs() + ms);
    const delivery = await this.database.run(job, (db) =>
      leaseNext(db, id, this.clock.now(), after(timeoutMs + GRACE_MS)),
    );
    if (!delivery) return false;

    const { position, attempts, type } = delivery;
    const failure = await send(receiver, delivery, this.clock.nowMs(), timeoutMs);
    this.attempts.inc({ receiver: id, outcome: failure ? 'failed' : 'delivered' });
    if (!failure) {
      await this.database.run(job, (db) => db.delete(WebhookDelivery, { position }));
      return true;
    }
    const { reason, retryAfterMs } = failure;
    this.logger.warn({ receiver: id, tenant, type, attempts, reason }, 'a webhook failed');
    const retry = { dueAt: after(waitAfter(attempts, retryAfterMs)), lastFailure: reason };
    await this.database.run(job, (db) => db.update(WebhookDelivery, { position }, retry));
    return false;
  }
}
