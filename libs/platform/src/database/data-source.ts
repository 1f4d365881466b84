import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@assay/problem-details';
import pg from 'pg';
import { DataSource } from 'typeorm';
import { StoredKey } from '../api-keys/api-key.entity';
import { ApiKeys1798000000010 } from '../api-keys/api-keys.migration';
import type { Logger } from '../logger';
import { RateLimits1766000000001 } from '../rate-limits/rate-limits.migration';
import type { ServiceDefinition } from '../service-definition';
import { AuditEntry } from '../writes/audit-entry.entity';
import { AuditEntries1797800000000 } from '../writes/audit-entries.migration';
import { BackfillProgress } from './backfill-progress.entity';
import { Backfills1797800000001 } from './backfills.migration';
import { Connection } from './connection';
import { isDatabaseOutage } from './outage';
import { remedyFor } from './remedies';
import { SnakeCaseNames } from './snake-case-names';

// By default pg writes a Date in the process's zone, and reads a `date` as local midnight.
pg.defaults.parseInputDatesAsUTC = true;
pg.types.setTypeParser(pg.types.builtins.DATE, (text) => text);

export interface PoolOptions {
  url: string;
  poolSize: number;
  statementTimeoutMs: number;
  /** For a pool that changes the schema. Its statements may lift their limit, so the client has none. */
  lockTimeoutMs?: number;
}

/** The client waits a little longer than the server, whose own error keeps the connection usable. */
const CLIENT_GRACE_MS = 1000;

/** A pool whose sessions see the service's own schema and no other, in UTC. */
export function createDataSource(
  { name, database }: ServiceDefinition,
  pool: PoolOptions,
): DataSource {
  const session = {
    search_path: database.schema,
    timezone: 'UTC',
    // pg reads no other spellings of these, and with fewer digits a number comes back rounded.
    datestyle: 'ISO, MDY',
    intervalstyle: 'postgres',
    bytea_output: 'hex',
    extra_float_digits: 1,
    standard_conforming_strings: 'on',
    // Work that waits for a lock must then see what its holder has committed.
    default_transaction_isolation: 'read committed',
    statement_timeout: pool.statementTimeoutMs,
    lock_timeout: pool.lockTimeoutMs ?? 0,
    // Compiling a plan takes longer than any of our queries would gain.
    jit: 'off',
  };
  return new DataSource({
    type: 'postgres',
    driver: pg,
    applicationName: name,
    poolSize: pool.poolSize,
    connectTimeoutMS: 3000,
    installExtensions: false,
    extra: {
      connectionString: pool.url,
      Client: Connection,
      onConnect: (connection: Connection) => connection.prepare(session),
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      query_timeout: pool.lockTimeoutMs ? 0 : pool.statementTimeoutMs + CLIENT_GRACE_MS,
    },
    namingStrategy: new SnakeCaseNames(),
    entities: [AuditEntry, BackfillProgress, StoredKey, ...database.entities],
    migrations: [
      RateLimits1766000000001,
      AuditEntries1797800000000,
      Backfills1797800000001,
      ApiKeys1798000000010,
      ...database.migrations,
    ],
  });
}

/** Waits for a database that is not up yet. A wrong password or database name fails at once. */
export async function connect(dataSource: DataSource, logger: Logger): Promise<DataSource> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await dataSource.initialize();
    } catch (error) {
      if (!isDatabaseOutage(error))
        throw new Error(
          `Cannot use the database at DATABASE_URL: ${messageOf(error)}. ${remedyFor(error)}`,
          {
            cause: error,
          },
        );
      if (attempt % 30 === 0) logger.warn({ reason: messageOf(error) }, 'waiting for the database');
      await sleep(1000);
    }
  }
}
