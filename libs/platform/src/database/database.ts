import { Problem, rateLimited } from '@assay/problem-details';
import type { Metrics } from '../metrics';
import { isClientTimeout, isLockTimeout, isStatementTimeout } from './outage';
import type { Ending, Pool, Work } from './pool';
import { TenantQueue } from './tenant-queue';

/** Whom some queries are for: a request, as its `RequestContext`, or a job. */
export interface Origin {
  /** The query group, under which `/metrics` reports their time and failures. */
  name: string;
  /** Aborted when nobody waits for the answer any more. */
  signal?: AbortSignal;
}

export interface TenantOrigin extends Origin {
  tenantId: string;
}

export type Pools = Record<'serving' | 'heavy', Pool>;

/** A tenant that has this much heavy work waiting gets a 429 for any more. */
export const MAX_WAITING = 50;

function causeOf(error: unknown, { signal }: Origin): string | undefined {
  if (signal?.aborted) return 'cancelled';
  if (isLockTimeout(error)) return 'locked';
  if (isStatementTimeout(error) || isClientTimeout(error)) return 'timeout';
  // A refusal is an answer, not a failure.
  return error instanceof Problem ? undefined : 'error';
}

const asOrigin = (origin: Origin | string): Origin =>
  typeof origin === 'string' ? { name: origin } : origin;

/**
 * The only way to the database. It lends a connection to a piece of work, and cancels that work's
 * query if its caller hangs up. Pass `db` on: work that asks for a second connection while it holds
 * one can wait for ever on a full pool.
 */
export class Database {
  private readonly heavyQueue: TenantQueue;
  /** A download that has begun must not be refused at a later page. */
  private readonly admitted = new WeakSet<Origin>();
  private readonly meters;

  constructor(
    private readonly pools: Pools,
    heavyPoolSize: number,
    metrics: Metrics,
  ) {
    this.heavyQueue = new TenantQueue({
      total: heavyPoolSize,
      perTenant: Math.floor(heavyPoolSize / 2),
    });
    this.meters = {
      time: metrics.timer('assay_query_duration_seconds', 'Time that work held a connection', [
        'pool',
        'group',
      ]),
      failures: metrics.counter('assay_query_failures_total', 'Database work that failed', [
        'pool',
        'group',
        'cause',
      ]),
      wait: metrics.timer('assay_pool_wait_seconds', 'Time to get a connection', ['pool']),
      refusals: metrics.counter('assay_pool_failures_total', 'Work that got no connection', [
        'pool',
      ]),
    };
    metrics.gauge(
      'assay_pool_connections',
      'Connections that are busy or idle, and work that waits for one',
      ['pool', 'state'],
      () => Promise.resolve(this.usage()),
    );
  }

  /** Quick work, on the serving pool. Each statement commits by itself. */
  run<T>(origin: Origin | string, work: Work<T>): Promise<T> {
    return this.lend('serving', asOrigin(origin), work, 'autocommit');
  }

  /** Quick work, on the serving pool and in one transaction. */
  transaction<T>(origin: Origin | string, work: Work<T>, ending: Ending = 'commit'): Promise<T> {
    return this.lend('serving', asOrigin(origin), work, ending);
  }

  /**
   * Work that grows with a tenant's data, on the heavy pool and in one transaction. One tenant holds
   * at most half of that pool, and the rest of its work waits in memory.
   */
  async heavy<T>(origin: TenantOrigin, work: Work<T>, ending: Ending = 'commit'): Promise<T> {
    const { tenantId, signal } = origin;
    if (!this.admitted.has(origin) && this.heavyQueue.waiting(tenantId) >= MAX_WAITING) {
      this.meters.refusals.inc({ pool: 'heavy' });
      throw rateLimited(`${MAX_WAITING} long requests of this tenant are waiting already`, 5);
    }
    this.admitted.add(origin);
    const waited = this.meters.wait.startTimer({ pool: 'heavy' });
    return this.heavyQueue.run(
      tenantId,
      () => this.lend('heavy', origin, work, ending, waited),
      signal,
    );
  }

  /** For a job, which should go on with other tenants rather than queue behind this one's work. */
  hasHeavyRoomFor(tenantId: string): boolean {
    return this.heavyQueue.isBelowShare(tenantId);
  }

  private async lend<T>(
    pool: keyof Pools,
    origin: Origin,
    work: Work<T>,
    ending: Ending,
    waited = this.meters.wait.startTimer({ pool }),
  ): Promise<T> {
    const lease = await this.pools[pool].lease().catch((error: unknown) => {
      this.meters.refusals.inc({ pool });
      throw error;
    });
    waited();
    const labels = { pool, group: origin.name };
    const finished = this.meters.time.startTimer(labels);
    try {
      return await lease.run(work, ending, origin.signal);
    } catch (error) {
      const cause = causeOf(error, origin);
      if (cause) this.meters.failures.inc({ ...labels, cause });
      throw error;
    } finally {
      finished();
    }
  }

  private usage() {
    const { serving, heavy } = this.pools;
    return Object.entries({
      serving: serving.usage,
      heavy: { ...heavy.usage, waiting: this.heavyQueue.waiting() },
    }).flatMap(([pool, usage]) =>
      Object.entries(usage).map(([state, value]) => ({ labels: { pool, state }, value })),
    );
  }
}
