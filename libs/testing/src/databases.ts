import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, LocalPostgres } from '@assay/local-stack';
import pg from 'pg';

export interface TemporaryPostgres {
  postgres: LocalPostgres;
  remove: () => Promise<void>;
}

/** A server of one's own, for a test that stops it. Its zone is an odd one on purpose. */
export async function startTemporaryPostgres(
  binaries = process.env.TEST_POSTGRES_BIN,
): Promise<TemporaryPostgres> {
  const folder = mkdtempSync(join(tmpdir(), 'assay-test-'));
  if (binaries) chmodSync(folder, 0o711);
  const settings = { fsync: 'off', max_connections: 300, timezone: 'Pacific/Chatham' };
  const postgres = await new LocalPostgres({
    folder,
    port: await freePort(),
    binaries,
    settings,
  }).start();
  const remove = async () => {
    await postgres.stop('SIGQUIT');
    rmSync(folder, { recursive: true, force: true });
  };
  return { postgres, remove };
}

export async function query(
  url: string,
  sql: string,
  parameters: unknown[] = [],
): Promise<Record<string, unknown>[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query<Record<string, unknown>>(sql, parameters)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new, empty database, by default on the run's shared server. */
export async function createDatabase(
  server = process.env.TEST_DATABASE_URL ?? '',
): Promise<string> {
  const url = new URL(server);
  const name = `test_${randomBytes(6).toString('hex')}`;
  await query(url.href, `CREATE DATABASE ${name}`);
  url.pathname = name;
  return url.href;
}
