import { isUuid } from '@assay/config-validation';
import {
  Clock,
  Database,
  isSerial,
  Metrics,
  type Page,
  type PageQuery,
  queryRows,
  readCursor,
  type RequestContext,
  sql,
  toPage,
  type Write,
  Writes,
} from '@assay/platform';
import { conflict, messageOf, notFound, Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { releaseClaim } from '../consumers/consumers.queries';
import { canBeCorrected, UNKNOWN_TENANT } from '../consumers/identity';
import { isOutage } from '../consumers/outage';
import type { Rejection, Subscription } from '../consumers/subscription';
import { DeadLetterEntity } from './dead-letter.entity';
import type { DeadLetter, Replay, Replayed } from './dead-letters.dto';
import { insertDeadLetters, listDeadLetters } from './dead-letters.queries';

function viewOf(letter: DeadLetterEntity & { size?: number }): DeadLetter {
  const { id, createdAt, consumer, topic, reason, headers, value, size = value.length } = letter;
  const time = createdAt.toISOString();
  return { id, time, consumer, topic, reason, headers, body: value.toString(), size };
}

const noSuchDeadLetter = () => notFound('There is no such dead letter');

async function find(db: EntityManager, tenantId: string, id: string): Promise<DeadLetterEntity> {
  const letter = isUuid(id) && (await db.findOneBy(DeadLetterEntity, { tenantId, id }));
  if (!letter) throw noSuchDeadLetter();
  return letter;
}

/** Deletes it and returns it. Of two callers at once, one gets it. */
async function take(write: Write, id: string, action: string): Promise<DeadLetterEntity> {
  const letter = await find(write.db, write.tenantId, id);
  if (!(await write.db.delete(DeadLetterEntity, { id })).affected) throw noSuchDeadLetter();
  // Neither the message nor the reason, which can hold what an erasure would have to reach.
  const details = { consumer: letter.consumer, topic: letter.topic };
  await write.audit({ action, subjectId: letter.id, details });
  return letter;
}

/** Messages that were set aside, until they are replayed or discarded. */
@Injectable()
export class DeadLetters {
  private readonly subscriptions = new Map<string, Subscription>();

  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly clock: Clock,
    metrics: Metrics,
  ) {
    metrics.gauge('assay_dead_letters', 'Messages that are set aside', ['consumer'], async () => {
      const rows = await database.run('metrics', (db) =>
        queryRows<{ consumer: string; value: number }>(
          db,
          sql`SELECT consumer, count(*)::float8 AS value FROM dead_letters GROUP BY 1`,
        ),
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
    if (rejections.length === 0) return;
    const kept = (await subscription.worthKeeping?.(manager, rejections)) ?? rejections;
    await insertDeadLetters(manager, subscription, kept, this.clock.now());
  }

  async list(ctx: RequestContext, query: PageQuery): Promise<Page<DeadLetter>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const letters = await this.database.run(ctx, (db) =>
      listDeadLetters(db, ctx.tenantId, before, query.limit + 1),
    );
    return toPage(letters, query, ({ position }) => [position], viewOf);
  }

  async get(ctx: RequestContext, id: string): Promise<DeadLetter> {
    return viewOf(await this.database.run(ctx, (db) => find(db, ctx.tenantId, id)));
  }

  async discard(ctx: RequestContext, id: string): Promise<void> {
    await this.writes.run(ctx, async (write) => {
      const letter = await take(write, id, 'dead_letter.discarded');
      // Its sender may yet correct it, under the same id.
      if (canBeCorrected(letter)) await releaseClaim(write.db, letter.id);
    });
  }

  /** The dead letter goes in the transaction of its effect. If that fails again, it stays. */
  replay(ctx: RequestContext, id: string, { body }: Replay): Promise<Replayed> {
    return this.writes.run(ctx, async (write) => {
      const { db, tenantId } = write;
      const { consumer, topic, headers, value, createdAt } = await take(
        write,
        id,
        'dead_letter.replayed',
      );
      const subscription = this.subscriptions.get(consumer);
      if (!subscription) throw conflict(`The consumer ${consumer} no longer exists`);
      if (tenantId === UNKNOWN_TENANT)
        throw conflict('The message names no tenant. Send it again with a tenant_id header.');

      const message = {
        id: id.toLowerCase(),
        tenantId,
        topic,
        writtenAt: createdAt.getTime(),
        headers,
        value: body === undefined ? value : Buffer.from(body),
      };
      const reason = await subscription.handle(db, [message]).then(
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
