import { setTimeout as sleep } from 'node:timers/promises';
import { type DataSource, type EntityManager, MigrationExecutor, type QueryRunner } from 'typeorm';
import type { Logger } from '../logger';
import type { ServiceDefinition } from '../service-definition';
import type { Connection } from './connection';
import type { PoolOptions } from './data-source';
import { isDeadlock, isLockTimeout } from './outage';
import { findMisplacement } from './set-up';
import { queryRow, queryRows, sql } from './sql';

/**
 * A statement that waits for a table's lock has every later write queue behind it, and one that
 * holds the lock stops them too. So a migration that cannot be quick fails instead.
 */
export const MIGRATION_POOL: Omit<PoolOptions, 'url'> = {
  poolSize: 2,
  lockTimeoutMs: 1000,
  statementTimeoutMs: 5000,
};

const RETRY_MS = 1000;

/**
 * For a migration with `transaction = false`: builds an index while the table takes writes.
 * `definition` is what follows `ON`.
 */
export async function createIndexConcurrently(
  db: QueryRunner,
  name: string,
  definition: string,
): Promise<void> {
  const connection = (await db.connect()) as Connection;
  const schema = await db.getCurrentSchema();
  // A build that was interrupted leaves an index of this name, which no query can use.
  await connection.runAlone(`DROP INDEX CONCURRENTLY IF EXISTS ${schema}.${name}`);
  await connection.runAlone(`CREATE INDEX CONCURRENTLY ${name} ON ${schema}.${definition}`);
}

type Storage = ServiceDefinition['database'];

async function applyPending(dataSource: DataSource, storage: Storage): Promise<string[]> {
  const { schema, afterMigrations } = storage;
  const misplaced = await dataSource.transaction((db) => findMisplacement(db, storage));
  if (misplaced) throw new Error(`${misplaced.text} ${misplaced.remedy}`);
  // `IF NOT EXISTS` would need the right to create schemas even when this one was made for us.
  const existing = await dataSource.query<unknown[]>(
    'SELECT FROM pg_namespace WHERE nspname = $1',
    [schema],
  );
  if (existing.length === 0) await dataSource.query(`CREATE SCHEMA ${schema}`);
  const executor = new MigrationExecutor(dataSource);
  executor.transaction = 'each';
  const applied = await executor.executePendingMigrations();
  if (afterMigrations) await dataSource.transaction(afterMigrations);
  return applied.map(({ name }) => name);
}

/**
 * `undefined` if another replica is at it. The lock is tried rather than waited for, and in a
 * statement without parameters: a waiting statement or an open portal keeps a snapshot, and a
 * concurrent index build waits for every snapshot.
 */
function applyUnlessBusy(dataSource: DataSource, storage: Storage): Promise<string[] | undefined> {
  return dataSource.transaction(async (guard) => {
    const [lock] = await guard.query<{ held: boolean }[]>(
      `SELECT pg_try_advisory_xact_lock(hashtext('migrations of ${storage.schema}')) AS held,
         set_config('idle_in_transaction_session_timeout', '0', true)`,
    );
    return lock?.held ? applyPending(dataSource, storage) : undefined;
  });
}

/** Applies the pending migrations, each in a transaction of its own, and returns their names. */
export async function migrate(
  dataSource: DataSource,
  storage: Storage,
  logger: Logger,
): Promise<string[]> {
  for (;;) {
    try {
      const applied = await applyUnlessBusy(dataSource, storage);
      if (applied) return applied;
    } catch (error) {
      if (!isLockTimeout(error) && !isDeadlock(error)) throw error;
      logger.warn({}, 'a migration is waiting for a table that a long transaction holds');
    }
    await sleep(RETRY_MS);
  }
}

/** Whether every migration of this build has run. Later ones may have too, during a rollout. */
export async function isMigrated(db: EntityManager): Promise<boolean> {
  const table = await queryRow<{ name: string | null }>(
    db,
    sql`SELECT to_regclass('migrations') AS name`,
  );
  if (!table?.name) return false;
  const applied = await queryRows<{ name: string }>(db, sql`SELECT name FROM migrations`);
  return db.dataSource.migrations.every((migration) =>
    applied.some(({ name }) => name === migration.constructor.name),
  );
}
