import { Switchboard } from '@assay/local-stack';
import { createDatabase, eventually, query, TestService, useService } from '@assay/testing';
import { Controller, Get, Param } from '@nestjs/common';
import { Ctx, Database, execute, queryRow, Roles, sql } from '..';
import { bareService } from '../platform.fixtures';
import { MAX_WAITING } from './database';

@Controller()
class WaitController {
  constructor(private readonly database: Database) {}

  @Get(':method')
  @Roles('admin')
  wait(@Ctx() ctx, @Param('method') method: string) {
    return this.database[method](ctx, (db) =>
      execute(db, sql`SELECT pg_advisory_xact_lock_shared(1)`),
    );
  }
}

const definition = bareService({ controllers: [WaitController] });
const service = useService(definition);

const send = (method, tenant, signal?) =>
  fetch(`${service.url}/${method}`, {
    headers: { authorization: `Bearer ${service.as('admin', { tenant }).token}` },
    signal,
  });
const holdLock = (holder = service) => holder.hold('SELECT pg_advisory_xact_lock(1)');
const expectBlocked = (count) =>
  eventually(async () => expect(await service.blockedQueries()).toBe(count));
const expectMetric = (line, of = service) =>
  eventually(async () => expect((await of.anonymous.get('/metrics')).text).toContain(line));

it('numbers the parameters of nested templates, and keeps values out of the text', async () => {
  const doubled = (value) => sql`${value}::int * 2`;
  const row = await service.app
    .get(Database)
    .run('test', (db) =>
      queryRow(db, sql`SELECT ${doubled(1)} + ${doubled(10)} AS sum, ${"'; --"}::text AS text`),
    );
  expect(row).toEqual({ sum: 22, text: "'; --" });
});

it.each(['run', 'transaction', 'heavy'])(
  '%s: cancels the query of a caller who hangs up',
  async (method) => {
    const lock = await holdLock();
    const hangUp = new AbortController();
    const answer = send(method, 'ours', hangUp.signal).catch(({ name }) => name);
    await expectBlocked(1);
    hangUp.abort();
    expect(await answer).toBe('AbortError');
    await expectBlocked(0);
    await expectMetric('group="GET /:method",cause="cancelled"}');
    await lock.release();
    expect((await send(method, 'ours')).status).toBe(200);
  },
);

it('gives a tenant half of the heavy pool, queues the rest, and refuses only a long queue', async () => {
  const lock = await holdLock();
  const ours = Array.from({ length: 2 + MAX_WAITING }, () => send('heavy', 'ours'));
  await expectMetric(`assay_pool_connections{pool="heavy",state="waiting"} ${MAX_WAITING}`);
  await expectBlocked(2);
  const refused = await send('heavy', 'ours');
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '5']);

  const theirs = send('heavy', 'theirs');
  await expectBlocked(3);
  await lock.release();
  expect(new Set((await Promise.all([...ours, theirs])).map(({ status }) => status))).toEqual(
    new Set([200]),
  );
  await expectMetric('assay_pool_failures_total{pool="heavy"} 1');
});

it('reports the time of each job, query group and pool', async () => {
  await service.runJobs();
  await expectMetric('assay_job_duration_seconds_count{task="expire-rate-limits"}');
  await expectMetric(
    'assay_query_duration_seconds_count{pool="serving",group="expire-rate-limits"}',
  );
  await expectMetric('assay_pool_wait_seconds_count{pool="serving"}');
});

describe('a query that takes too long', () => {
  it('is ended by the server', async () => {
    const strict = await service.replica({ DATABASE_HEAVY_TIMEOUT_MS: '200' });
    const lock = await holdLock();
    await strict.as('admin').get('/heavy').expect(503);
    await lock.release();
    await expectMetric('pool="heavy",group="GET /:method",cause="timeout"} 1', strict);
  });

  it('is given up by the client when the server has gone silent, and so is its connection', async () => {
    const url = new URL(service.env.DATABASE_URL);
    const address = await new Switchboard(Number(url.port)).start();
    url.port = String(address.port);
    const env = { DATABASE_URL: url.href, DATABASE_HEAVY_TIMEOUT_MS: '500' };
    const behind = await new TestService(definition, { env }).start();
    await behind.as('admin').get('/heavy').expect(200);

    address.silence();
    await behind.as('admin').get('/heavy').expect(503);
    await behind.as('admin').get('/heavy').expect(200);

    address.stop();
    await behind.stop();
  });
});

it("reads and writes alike whatever the database's own defaults are", async () => {
  const DATABASE_URL = await createDatabase();
  for (const setting of [
    "datestyle = 'SQL, DMY'",
    'intervalstyle = sql_standard',
    'extra_float_digits = -3',
    'default_transaction_isolation = serializable',
  ])
    await query(
      DATABASE_URL,
      `ALTER DATABASE ${new URL(DATABASE_URL).pathname.slice(1)} SET ${setting}`,
    );
  const odd = await service.replica({ DATABASE_URL });
  const [time, third] = [new Date('2026-02-01T10:00:00Z'), 1 / 3];
  for (const method of ['run', 'transaction'])
    expect(
      await odd.app.get(Database)[method]('test', (db) =>
        queryRow(
          db,
          sql`SELECT ${time}::timestamptz AS time, '2026-02-01'::date AS day, ${third}::float8 AS third,
                interval '90 min' AS span, current_setting('transaction_isolation') AS isolation`,
        ),
      ),
    ).toMatchObject({
      time,
      day: '2026-02-01',
      third,
      span: { hours: 1, minutes: 30 },
      isolation: 'read committed',
    });
});
