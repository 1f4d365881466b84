import type { Caller } from '@assay/auth';
import { isUuid } from '@assay/config-validation';
import {
  Clock,
  isSerial,
  Metrics,
  type Page,
  type PageQuery,
  readCursor,
  toPage,
} from '@assay/platform';
import { conflict, messageOf, notFound, Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import type { UnitReference } from '../accepted-events';
import { isOutage } from '../consumers/outage';
import type { Rejection, Subscription } from '../consumers/subscription';
import type { DeadLetter, Replay, Replayed } from './dead-letters.dto';
import {
  type DeadLetterRow,
  eraseDeadLetters,
  findDeadLetter,
  insertDeadLetters,
  listDeadLetters,
  takeDeadLetter,
} from './dead-letters.queries';

/** Holds the messages that name no tenant. An operator reads them with a token for it. */
export const UNKNOWN_TENANT = '_unknown';

function viewOf({
  id,
  created_at,
  consumer,
  topic,
  reason,
  headers,
  value,
  size,
}: DeadLetterRow): DeadLetter {
  return {
    id,
    time: created_at.toISOString(),
    consumer,
    topic,
    reason,
    headers,
    body: value.toString(),
    size,
  };
}

async function found(
  id: string,
  find: () => Promise<DeadLetterRow | undefined>,
): Promise<DeadLetterRow> {
  const row = isUuid(id) ? await find() : undefined;
  if (!row) throw notFound('There is no such dead letter');
  return row;
}

/** Messages that were set aside, until they are replayed or discarded. */
@Injectable()
export class DeadLetters {
  private readonly subscriptions = new Map<string, Subscription>();

  constructor(
    private readonly db: DataSource,
    private readonly clock: Clock,
    metrics: Metrics,
  ) {
    metrics.gauge('assay_dead_letters', 'Messages that are set aside', ['consumer'], async () => {
      const rows = await db.query<{ consumer: string; value: number }[]>(
        'SELECT consumer, count(*)::float8 AS value FROM dead_letters GROUP BY 1',
      );
      return [...this.subscriptions.keys()].map((consumer) => ({
        labels: { consumer },
        value: rows.find((row) => row.consumer === consumer)?.value ?? 0,
      }));
    });
  }

  replayWith(subscription: Subscription): void {
    this.subscriptions.set(subscription.name, subscription);
  }

  async add(
    manager: EntityManager,
    subscription: Subscription,
    rejections: Rejection[],
  ): Promise<void> {
    if (rejections.length > 0)
      await insertDeadLetters(manager, subscription, rejections, this.clock.now());
  }

  erase(manager: EntityManager, tenantId: string, unit: UnitReference): Promise<void> {
    return eraseDeadLetters(manager, tenantId, unit);
  }

  async list({ tenantId }: Caller, query: PageQuery): Promise<Page<DeadLetter>> {
    const [before] = readCursor(query, isSerial) ?? [];
    return toPage(
      await listDeadLetters(this.db, tenantId, before, query.limit + 1),
      query,
      ({ position }) => [position],
      viewOf,
    );
  }

  async get({ tenantId }: Caller, id: string): Promise<DeadLetter> {
    return viewOf(await found(id, () => findDeadLetter(this.db.manager, tenantId, id)));
  }

  async discard({ tenantId }: Caller, id: string): Promise<void> {
    await found(id, () => takeDeadLetter(this.db.manager, tenantId, id));
  }

  /** The dead letter goes in the transaction of its effect. If that fails again, it stays. */
  replay({ tenantId }: Caller, id: string, { body }: Replay): Promise<Replayed> {
    return this.db.transaction(async (manager) => {
      const { consumer, topic, headers, value } = await found(id, () =>
        takeDeadLetter(manager, tenantId, id),
      );
      const subscription = this.subscriptions.get(consumer);
      if (!subscription) throw conflict(`The consumer ${consumer} no longer exists`);
      if (tenantId === UNKNOWN_TENANT)
        throw conflict('The message names no tenant. Send it again with a tenant_id header.');

      const message = {
        id: id.toLowerCase(),
        tenantId,
        topic,
        headers,
        value: body === undefined ? value : Buffer.from(body),
      };
      const reason = await subscription.handle(manager, [message]).then(
        (rejections) => rejections?.[0]?.reason,
        (error: unknown) => {
          if (isOutage(error)) throw error;
          return messageOf(error);
        },
      );
      if (reason !== undefined)
        throw new Problem(422, 'replay_failed', `The message was refused again: ${reason}`);
      return { id, status: 'replayed' };
    });
  }
}
