import type pg from 'pg';
import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { Connection } from './connection';
import { isClientTimeout } from './outage';

export type Work<T> = (db: EntityManager) => Promise<T>;

/** How the statements of one piece of work end: each by itself, or all together. */
export type Ending = 'autocommit' | 'commit' | 'roll back';

/** One connection, lent to one piece of work. */
export class Lease {
  private abandoning: Promise<void> | undefined;

  constructor(
    private readonly runner: QueryRunner,
    private readonly client: Connection,
  ) {}

  /** Gives the connection back when the work ends, or at once when the signal is aborted. */
  async run<T>(work: Work<T>, ending: Ending, signal?: AbortSignal): Promise<T> {
    const { runner } = this;
    const abandon = () => void (this.abandoning ??= this.abandon());
    try {
      signal?.throwIfAborted();
      signal?.addEventListener('abort', abandon);
      if (ending !== 'autocommit') await runner.startTransaction();
      const result = await work(runner.manager);
      signal?.throwIfAborted();
      // A commit is seen through, so that this process knows whether it took place.
      signal?.removeEventListener('abort', abandon);
      if (ending === 'commit') await runner.commitTransaction();
      if (ending === 'roll back') await runner.rollbackTransaction();
      return result;
    } catch (error) {
      signal?.removeEventListener('abort', abandon);
      if (isClientTimeout(error)) abandon();
      else if (runner.isTransactionActive && !this.abandoning)
        await runner.rollbackTransaction().catch(abandon);
      signal?.throwIfAborted();
      throw error;
    } finally {
      await this.abandoning;
      await runner.release();
    }
  }

  private async abandon(): Promise<void> {
    if (this.runner.isReleased) return;
    await this.client.abandon();
    await this.runner.release();
  }
}

/** Connections for one kind of work. */
export class Pool {
  private readonly connections = new Set<Connection>();
  private readonly pool: pg.Pool;

  constructor(readonly dataSource: DataSource) {
    this.pool = (dataSource.driver as unknown as { master: pg.Pool }).master;
    this.pool.on('acquire', (client) => this.connections.add(client as unknown as Connection));
    this.pool.on('remove', (client) => this.connections.delete(client as unknown as Connection));
  }

  async lease(): Promise<Lease> {
    const runner = this.dataSource.createQueryRunner();
    return new Lease(runner, (await runner.connect()) as Connection);
  }

  /** Cuts the connections, busy or not, that were made to another server. Gives their number. */
  leaveAllBut(startedAt: string): number {
    const stale = [...this.connections].filter(({ server }) => server?.startedAt !== startedAt);
    for (const connection of stale) {
      this.connections.delete(connection);
      connection.cut();
    }
    return stale.length;
  }

  get usage(): { busy: number; idle: number; waiting: number } {
    const { totalCount, idleCount, waitingCount } = this.pool;
    return { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount };
  }
}
