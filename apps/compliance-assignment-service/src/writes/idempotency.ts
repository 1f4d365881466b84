import { hash } from 'node:crypto';
import { derivedUuid } from '@assay/events';
import {
  canonicalJson,
  Clock,
  contextOf,
  Database,
  findUnstorable,
  invalidBody,
  Jobs,
  queryRow,
  type RequestContext,
  sql,
  type Write,
  Writes,
} from '@assay/platform';
import { invalid, Problem } from '@assay/problem-details';
import { createParamDecorator, Injectable } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { type EntityManager, LessThanOrEqual, MoreThan } from 'typeorm';
import { IdempotencyKey } from './idempotency-key.entity';

const MAX_KEY_LENGTH = 255;
const KEPT_MS = 24 * 3_600_000;

/** The context of a request that has an `Idempotency-Key`. */
export interface KeyedContext extends RequestContext {
  reply: FastifyReply;
}

export const KeyedCtx = createParamDecorator((_data, context): KeyedContext => {
  const reply = context.switchToHttp().getResponse<FastifyReply>();
  return { ...contextOf(reply), reply };
});

/** For a route that writes through `Idempotency`. */
export const Idempotent = (): MethodDecorator =>
  ApiHeader({
    name: 'Idempotency-Key',
    required: true,
    description: 'A repeat within 24 hours gets the first answer and changes nothing.',
  });

function keyIdOf({ tenantId, subject, reply }: KeyedContext): string {
  const key = reply.request.headers['idempotency-key'];
  if (typeof key === 'string' && key !== '' && key.length <= MAX_KEY_LENGTH)
    return derivedUuid(tenantId, subject, key);
  throw invalid(
    `The Idempotency-Key header is required: up to ${MAX_KEY_LENGTH} characters that are new for each change, such as a UUID`,
  );
}

/** The same for a repeat, even if the client wrote the body's keys in another order. */
function fingerprintOf({ reply: { request } }: KeyedContext, uploadDigest?: string): string {
  const body = uploadDigest ?? request.body ?? {};
  const unstorable = findUnstorable(body);
  if (unstorable) throw invalidBody([unstorable]);
  return hash('sha256', canonicalJson([request.method, request.url, body]));
}

const inFlight = () =>
  new Problem(409, 'request_in_flight', 'A request with this Idempotency-Key is still running', {
    retryAfterSeconds: 1,
  });

async function claim(db: EntityManager, id: string): Promise<void> {
  const lock = sql`SELECT WHERE pg_try_advisory_xact_lock(hashtextextended(${id}, 0))`;
  if (!(await queryRow(db, lock))) throw inFlight();
}

type Work<T> = (write: Write) => Promise<T>;

/** Makes the write. An upload's digest stands for its body, which is no JSON. */
type RunOnce<T> = (
  work: Work<T>,
  options?: { heavy?: boolean; uploadDigest?: string },
) => Promise<T>;

/**
 * Writes that take effect once for each `Idempotency-Key`. The key commits with the effect, so a
 * request that was refused leaves its key free. A dry run neither uses a key nor replays one.
 *
 * An answer may have been stored by the release before, without the fields that have come since.
 * So those, such as `etag`, are worked out from the answer after it leaves here.
 */
@Injectable()
export class Idempotency {
  /** Those that wait in this process's queue hold no lock in the database yet. */
  private readonly running = new Set<string>();

  constructor(
    private readonly writes: Writes,
    database: Database,
    jobs: Jobs,
    clock: Clock,
  ) {
    jobs.every('expire-idempotency-keys', 60_000, (job) =>
      database.run(job, (db) =>
        db.delete(IdempotencyKey, { expiresAt: LessThanOrEqual(clock.now()) }),
      ),
    );
  }

  once<T extends object>(ctx: KeyedContext, work: Work<T>): Promise<T> {
    return this.withKey<T>(ctx, (runOnce) => runOnce(work));
  }

  /** For a request with something to do before its write, while its key counts as in flight. */
  async withKey<T extends object>(
    ctx: KeyedContext,
    use: (runOnce: RunOnce<T>) => Promise<T>,
  ): Promise<T> {
    if (ctx.dryRun) return use((work, options) => this.writes.run(ctx, work, options));
    const id = keyIdOf(ctx);
    if (this.running.has(id)) throw inFlight();
    this.running.add(id);
    try {
      return await use((work, { heavy, uploadDigest } = {}) => {
        const key = { id, fingerprint: fingerprintOf(ctx, uploadDigest) };
        const beforeLock = (db: EntityManager) => claim(db, id);
        return this.writes.run(ctx, replayOr(work, key, ctx.reply), { heavy, beforeLock });
      });
    } finally {
      this.running.delete(id);
    }
  }
}

function replayOr<T extends object>(
  work: Work<T>,
  key: Pick<IdempotencyKey, 'id' | 'fingerprint'>,
  reply: FastifyReply,
): Work<T> {
  return async (write) => {
    const { db, now } = write;
    const first = await db.findOneBy(IdempotencyKey, { id: key.id, expiresAt: MoreThan(now) });
    if (first) {
      if (first.fingerprint !== key.fingerprint) {
        const message = 'This Idempotency-Key was used for a different request';
        throw new Problem(422, 'idempotency_key_reused', message);
      }
      void reply.header('idempotent-replayed', 'true');
      return first.answer as T;
    }
    const answer = await work(write);
    const expiresAt = new Date(now.getTime() + KEPT_MS);
    await db.upsert(IdempotencyKey, { ...key, answer, expiresAt }, ['id']);
    return answer;
  };
}
