import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TOPICS } from '@assay/events';
import { ServiceProcess } from '@assay/local-stack';
import { createDatabase, eventually, TEST_SECRET } from '@assay/testing';
import pg from 'pg';
import { entryOf } from '../releases.fixtures';
import { SERVICES } from './services.fixtures';

const DAY_MS = 86_400_000;
const PRELOAD = pathToFileURL(join(__dirname, 'clock.fixtures.mjs')).href;
/** The `pendingWork` that every service has. */
const PLATFORM_WORK = {
  outbox: 'true',
  deferred_messages: 'true',
  backfills: 'finished_at IS NULL',
};

/** The time of every service, which stands still until the test moves it. */
class SharedClock {
  ms = Date.parse('2026-01-15T09:00:00Z');

  constructor(readonly file) {
    this.advance(0);
  }

  advance(ms) {
    this.ms += ms;
    // Renamed into place, so that no service reads half a number.
    writeFileSync(`${this.file}.next`, String(this.ms));
    renameSync(`${this.file}.next`, this.file);
  }

  instant = (days = 0) => new Date(this.ms + days * DAY_MS).toISOString();
  day = (days = 0) => this.instant(days).slice(0, 10);
}

/** One database and one clock, on which the services of any build can be started. */
export class Installation {
  clock;
  private url;
  private db;
  private readonly processes = [];

  async open(clockFile) {
    this.clock = new SharedClock(clockFile);
    this.url = await createDatabase();
    this.db = await this.connect();
  }

  async close() {
    await Promise.all(this.processes.map((each) => each.stop('SIGKILL')));
    await this.db?.end();
  }

  async connect() {
    const client = new pg.Client(this.url);
    await client.connect();
    return client;
  }

  sql = async (text, parameters = []) => (await this.db.query(text, parameters)).rows;

  /** Starts the services of the build in `tree`, and gives their addresses by name. */
  async start(label, tree, services = SERVICES) {
    const processes = services.map(
      ({ app, env }) =>
        new ServiceProcess({
          entry: entryOf(tree, app),
          nodeFlags: [`--import=${PRELOAD}`],
          env: {
            PORT: '0',
            JWT_SECRET: TEST_SECRET,
            DATABASE_URL: this.url,
            UPGRADE_CLOCK_FILE: this.clock.file,
            ...env,
          },
        }),
    );
    this.processes.push(...processes);
    const urls = await Promise.all(processes.map(({ listening }) => listening));
    for (const [index, { basePath }] of services.entries())
      await eventually(async () => {
        const response = await fetch(`${urls[index]}${basePath}/readyz`);
        const text = await response.text();
        if (!response.ok) throw new Error(`${label}: ${services[index].app} is not ready: ${text}`);
      }, 30_000);
    return {
      label,
      urls: Object.fromEntries(services.map(({ name }, index) => [name, urls[index]])),
      stop: () => Promise.all(processes.map((each) => each.stop())),
    };
  }

  async tables() {
    const rows = await this.sql(
      `SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables
       WHERE schemaname NOT IN ('pg_catalog', 'information_schema') ORDER BY 1`,
    );
    return rows.map(({ name }) => name);
  }

  async emptyTables() {
    const checks = (await this.tables()).map(
      (table) => `SELECT '${table}' AS name WHERE NOT EXISTS (SELECT FROM ${table})`,
    );
    return (await this.sql(checks.join(' UNION ALL '))).map(({ name }) => name).sort();
  }

  /** Waits until no message or job is left that could change an answer. */
  settle = () =>
    eventually(async () => {
      const tables = await this.tables();
      const checks = SERVICES.flatMap(({ schema, pendingWork }) =>
        Object.entries({ ...PLATFORM_WORK, ...pendingWork })
          .map(([table, condition]) => [`${schema}.${table}`, condition])
          .filter(([table]) => tables.includes(table))
          .map(([table, condition]) => `SELECT '${table}' FROM ${table} WHERE ${condition}`),
      );
      // The first message makes the queue, and may be doing so now.
      checks.push(
        tables.includes('bus.topics')
          ? UNREAD
          : `SELECT 'bus' FROM pg_tables WHERE schemaname = 'bus'`,
      );
      // One statement sees one moment, so it cannot miss work that moves from table to table.
      const pending = await this.sql(
        `WITH clock AS (SELECT $1::timestamptz AS now) ${checks.join(' UNION ')}`,
        [this.clock.instant()],
      );
      if (pending.length > 0)
        throw new Error(`Work is still waiting in ${pending.flatMap(Object.values).join(', ')}`);
    }, 30_000);

  async travel(days) {
    await this.settle();
    // The queue forgets old messages unless a reader has yet to read them, and the test reads last.
    await this.sql(
      `INSERT INTO bus.cursors (reader, topic) SELECT 'upgrade-test', unnest($1::text[])
       ON CONFLICT DO NOTHING`,
      [Object.values(TOPICS)],
    );
    this.clock.advance(days * DAY_MS);
    await this.settle();
  }

  /** Every message that has been published for a tenant. */
  async published(tenantId) {
    const batches = await this.sql(
      'SELECT topic, messages FROM bus.batches JOIN bus.topics USING (topic)',
    );
    return batches
      .flatMap(({ topic, messages }) => JSON.parse(messages).map((each) => ({ topic, ...each })))
      .filter(({ headers }) => headers.tenant_id === tenantId);
  }
}

const READERS = SERVICES.flatMap(({ readers }) => Object.entries(readers));
const UNREAD = `
  SELECT reader FROM (VALUES ${READERS.map(([reader, topic]) => `('${reader}', '${topic}')`)}) r (reader, topic)
  JOIN bus.topics USING (topic) LEFT JOIN bus.cursors c USING (reader, topic)
  WHERE coalesce(c.position, 0) < head`;
