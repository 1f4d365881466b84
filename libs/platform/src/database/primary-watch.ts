import type { Jobs } from '../jobs';
import type { Logger } from '../logger';
import { type Connection, DESCRIBE_SERVER, type Server } from './connection';
import type { Pool } from './pool';

export const WATCH_POOL = { poolSize: 1, statementTimeoutMs: 1000 };

/** From a transaction, so that a pooler closes its own connection when this one is cut. */
async function describeServer({ dataSource }: Pool): Promise<Server> {
  const runner = dataSource.createQueryRunner();
  const connection = (await runner.connect()) as Connection;
  try {
    await runner.startTransaction();
    const [server] = (await runner.query(DESCRIBE_SERVER)) as [Server];
    if (server.isReadOnly) throw new Error('DATABASE_URL leads to a server that is read-only');
    await runner.commitTransaction();
    return server;
  } catch (error) {
    connection.cut();
    void connection.end();
    throw error;
  } finally {
    await runner.release();
  }
}

/**
 * After a failover the old primary may stay up and read-only, or fall silent, and a connection to it
 * would be of no use for ever. So this asks each second, on a connection of its own, which writable
 * server `DATABASE_URL` leads to, and cuts the pools' connections to any other.
 */
export function watchPrimary(own: Pool, pools: Pool[], jobs: Jobs, logger: Logger): void {
  jobs.every('watch-database', 1000, async () => {
    const { startedAt } = await describeServer(own);
    const connections = pools.reduce((sum, pool) => sum + pool.leaveAllBut(startedAt), 0);
    if (connections > 0) logger.warn({ connections }, 'the database is another server now');
  });
}
