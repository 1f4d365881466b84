import type pg from 'pg';
import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { cancelQuery } from './cancel-query';
import { isClientTimeout } from './outage';

export type Work<T> = (db: EntityManager) => Promise<T>;

/** How the statements of one piece of work end: each by itself, or all together. */
export type Ending = 'autocommit' | 'commit' | 'roll back';

/** One connection, lent to one piece of work. */
export class Lease {
  constructor(
    private readonly runner: QueryRunner,
    private readonly client: pg.Client,
  ) {}

  /** Gives the connection back when the work ends, or at once when the signal is aborted. */
  async run<T>(work: Work<T>, ending: Ending, signal?: AbortSignal): Promise<T> {
    const { runner } = this;
    const abandon = () => this.abandon();
    try {
      signal?.throwIfAborted();
      signal?.addEventListener('abort', abandon);
      if (ending !== 'autocommit') await runner.startTransaction();
      const result = await work(runner.manager);
      // A commit is seen through, so that this process knows whether it took place.
      signal?.removeEventListener('abort', abandon);
      if (ending === 'commit') await runner.commitTransaction();
      if (ending === 'roll back') await runner.rollbackTransaction();
      return result;
    } catch (error) {
      signal?.removeEventListener('abort', abandon);
      if (isClientTimeout(error)) abandon();
      else if (runner.isTransactionActive) await runner.rollbackTransaction().catch(abandon);
      signal?.throwIfAborted();
      throw error;
    } finally {
      await runner.release();
    }
  }

  /** The connection is closed too, or a cancel that came late would hit its next user's query. */
  private abandon(): void {
    if (this.runner.isReleased) return;
    cancelQuery(this.client);
    void this.client.end();
    void this.runner.release();
  }
}

/** Connections for one kind of work. */
export class Pool {
  constructor(readonly dataSource: DataSource) {}

  async lease(): Promise<Lease> {
    const runner = this.dataSource.createQueryRunner();
    return new Lease(runner, (await runner.connect()) as pg.Client);
  }

  get usage(): { busy: number; idle: number; waiting: number } {
    const { master } = this.dataSource.driver as unknown as { master: pg.Pool };
    const { totalCount, idleCount, waitingCount } = master;
    return { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount };
  }
}
