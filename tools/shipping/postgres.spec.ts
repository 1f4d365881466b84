import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, LocalPostgres, Switchboard, systemPostgres } from '@assay/local-stack';
import {
  ApiClient,
  builtApp,
  createDatabase,
  eventually,
  grant,
  query,
  spawnService,
  startPooler,
  TEST_SECRET,
  urlAs,
} from '@assay/testing';
import { run, useOutsideFolder } from './shipping.fixtures';

const outside = useOutsideFolder();
const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

function stopLater(server, ...args) {
  cleanUps.unshift(() => server.stop(...args));
  return server;
}

async function start(name, env) {
  const lines = [];
  const process = stopLater(
    spawnService(name, env, (line) => lines.push(line)),
    'SIGKILL',
  );
  const url = await process.listening;
  const api = new ApiClient(() => url, { subject: 'ops', tenantId: 'ours', roles: ['admin'] });
  return Object.assign(api, { lines });
}

const assay = (args, env) =>
  run(process.execPath, [builtApp('cli'), ...args], { env: { JWT_SECRET: TEST_SECRET, ...env } });
const doctorsFaults = (env, only = 'assignment') =>
  assay(['doctor', '--only', only], env).then(
    () => 'no fault',
    ({ message }) => message.slice(message.indexOf('\n')),
  );

const config = { policy_version_id: '770e8400-e29b-41d4-a716-446655440001' };
const EXPERIMENT = {
  name: 'ranker',
  unit_type: 'user',
  status: 'active',
  variants: ['old', 'new'].map((name) => ({ name, allocation: 0.5, config })),
  metrics: [{ name: 'plans', event_type: 'plan_generated', kind: 'count' }],
};
const assign = (api, unit_id) =>
  api.post('/api/v1/assignments', {
    unit_type: 'user',
    unit_id,
    requested_experiments: ['ranker'],
  });
const log = (api, unit_id) =>
  api.post('/api/v1/events', {
    event_type: 'plan_generated',
    unit_type: 'user',
    unit_id,
    timestamp: new Date().toISOString(),
  });

async function expectEventsInResults(assignment, count) {
  await eventually(async () => {
    const { metrics } = (await assignment.get('/api/v1/experiments/ranker/results').expect(200))
      .body;
    const total = metrics[0].variants.reduce((sum, { units, mean }) => sum + units * mean, 0);
    expect(Math.round(total)).toBe(count);
  }, 20_000);
}

async function expectTheLoopToWork(assignment, ingestion) {
  await assignment.post('/api/v1/experiments', EXPERIMENT).expect(201);
  await assign(assignment, 'first').expect(200);
  await log(ingestion, 'first').expect(200);
  await expectEventsInResults(assignment, 1);
}

const startBoth = (envOf) =>
  Promise.all([
    start('assignment-service', envOf('assignment')),
    start('event-ingestion-service', envOf('ingestion')),
  ]);

describe('PgBouncer', () => {
  it.each([
    { pool_mode: 'session', default_pool_size: 40 },
    { pool_mode: 'transaction', default_pool_size: 6, ignore_startup_parameters: 'options' },
  ])(
    'in $pool_mode mode gets the tables in their schemas, and no setting left behind',
    async (settings) => {
      const url = await createDatabase();
      const pooler = stopLater(await startPooler(url, settings));
      await expectTheLoopToWork(...(await startBoth(() => ({ DATABASE_URL: pooler.url }))));
      expect(
        await query(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"),
      ).toEqual([]);
      expect(await query(pooler.url, 'SHOW search_path')).toEqual([
        { search_path: '"$user", public' },
      ]);
    },
  );

  it("refuses to start afresh beside version 1's tables in public, and its remedy works", async () => {
    const env = { DATABASE_URL: await createDatabase() };
    await assay(['migrate', '--only', 'ingestion'], env);
    await query(
      env.DATABASE_URL,
      'DROP SCHEMA public; ALTER SCHEMA ingestion RENAME TO public; CREATE SCHEMA ingestion',
    );
    await expect(assay(['migrate', '--only', 'ingestion'], env)).rejects.toThrow(
      'in the schema "public"',
    );
    const [, remedy] = /run: (.*?)\. Otherwise/.exec(await doctorsFaults(env, 'ingestion'));
    await query(env.DATABASE_URL, remedy);
    expect(await assay(['doctor', '--only', 'ingestion'], env)).toContain(
      '"ingestion" is migrated',
    );
  });
});

describe('roles with only the documented grants', () => {
  let url;
  const envOf = (role) => ({
    DATABASE_URL: urlAs(url, role),
    MIGRATE_ON_START: String(role === 'owner'),
  });
  beforeEach(async () => {
    await grant((url = await createDatabase()));
    await assay(['migrate', '--only', 'assignment', 'ingestion'], envOf('owner'));
  });

  it('deliver events through the queue, and cannot read each other', async () => {
    expect(await doctorsFaults(envOf('assignment'))).toBe('no fault');
    await expectTheLoopToWork(...(await startBoth(envOf)));
    await expect(query(urlAs(url, 'assignment'), 'TABLE ingestion.events')).rejects.toThrow(
      'denied',
    );
  });

  it('are told of each grant that is missing, and work once it is given', async () => {
    await query(
      url,
      'REVOKE USAGE ON SCHEMA bus FROM assay_assignment; REVOKE INSERT ON assignment.facts FROM assay_assignment',
    );
    const faults = await doctorsFaults(envOf('assignment'));
    expect(faults).toContain('"assignment", the role assay_assignment lacks INSERT on facts');
    expect(faults).toContain('"bus", the role assay_assignment lacks USAGE on the schema');
    const [assignment, ingestion] = await startBoth(envOf);
    await assignment.get('/api/v1/readyz').expect(503, /lacks grants/);
    await eventually(() => expect(assignment.lines.join()).toContain('may not read the queue'));
    await grant(url);
    await assignment.get('/api/v1/readyz').expect(200);
    await expectTheLoopToWork(assignment, ingestion);
  });

  it('are told to have the owner migrate', async () => {
    expect(await doctorsFaults(envOf('compliance'), 'compliance')).toMatch(
      /not migrated[^]*assay migrate/,
    );
  });
});

async function startOwnServer(name, settings = {}) {
  const options = {
    folder: join(outside, name),
    port: await freePort(),
    binaries: systemPostgres(),
  };
  return stopLater(await new LocalPostgres({ ...options, settings }).start(), 'SIGQUIT');
}

describe.each([
  ['read-only', 'directly'],
  ['silent', 'directly'],
  ['read-only', 'through PgBouncer'],
])('a failover that leaves the old primary %s, met %s', (fate, way) => {
  it('is over within seconds, and loses no write that the standby had', async () => {
    const name = `${fate} ${way}`.replaceAll(' ', '-');
    const primary = await startOwnServer(name);
    const standby = await primary.startStandby({
      folder: join(outside, `${name}-standby`),
      port: await freePort(),
    });
    stopLater(standby, 'SIGQUIT');
    const address = stopLater(await new Switchboard(primary.port).start());
    const direct = Object.assign(new URL(primary.url), { port: address.port }).href;
    const DATABASE_URL =
      way === 'directly'
        ? direct
        : stopLater(await startPooler(direct, { server_idle_timeout: 600 })).url;
    const [assignment, ingestion] = await startBoth(() => ({ DATABASE_URL }));
    await expectTheLoopToWork(assignment, ingestion);
    await assignment.get('/api/v1/servingz').expect(200);
    const units = Array.from({ length: 30 }, (_, index) => `unit ${index}`);
    await Promise.all(
      units.map((unit) =>
        assign(assignment, unit)
          .expect(200)
          .then(() => log(ingestion, unit).expect(200)),
      ),
    );
    const [{ lsn }] = await query(primary.url, 'SELECT pg_current_wal_lsn() AS lsn');
    await eventually(async () =>
      expect(
        await query(standby.url, 'SELECT WHERE pg_last_wal_replay_lsn() >= $1', [lsn]),
      ).toHaveLength(1),
    );
    expect(await doctorsFaults({ DATABASE_URL: standby.url })).toContain('The server is read-only');

    if (fate === 'silent') {
      address.target = await freePort();
      address.silence();
    } else {
      await query(primary.url, 'ALTER SYSTEM SET default_transaction_read_only = on');
      await query(primary.url, 'SELECT pg_reload_conf()');
    }
    await eventually(() => assignment.get('/api/v1/readyz').expect(503));
    await assignment.get('/api/v1/servingz').expect(200);
    await assign(assignment, units[0]).expect(200);

    await query(standby.url, 'SELECT pg_promote()');
    address.target = standby.port;
    // Far less than the minute that a statement on a silent connection is given.
    await eventually(async () => {
      for (const api of [assignment, ingestion]) await api.get('/api/v1/readyz').expect(200);
      await assign(assignment, 'after').timeout(2000).expect(200);
    }, 20_000);
    await eventually(() => log(ingestion, 'after').expect(200));
    await expectEventsInResults(assignment, units.length + 2);
  });
});

it('works with a private certificate authority, and says what to do without it', async () => {
  const folder = join(outside, 'tls');
  mkdirSync(folder);
  const openssl = (args) => run('openssl', args.split(' '), { cwd: folder });
  const make = 'req -x509 -newkey rsa:2048 -nodes -days 2';
  await openssl(`${make} -subj /CN=Private -keyout ca.key -out ca.pem`);
  await openssl(
    `${make} -subj /CN=localhost -addext subjectAltName=DNS:localhost -CA ca.pem -CAkey ca.key -keyout server.key -out server.pem`,
  );
  if (process.getuid() === 0) await run('chown', ['65534', join(folder, 'server.key')]);
  const { url } = await startOwnServer('tls-server', {
    ssl: 'on',
    ssl_cert_file: join(folder, 'server.pem'),
    ssl_key_file: join(folder, 'server.key'),
  });
  const untrusted = `${url.replace('127.0.0.1', 'localhost')}?sslmode=verify-full`;
  expect(await doctorsFaults({ DATABASE_URL: untrusted })).toContain('sslrootcert=');
  const DATABASE_URL = `${untrusted}&sslrootcert=${join(folder, 'ca.pem')}`;
  await log(await start('event-ingestion-service', { DATABASE_URL }), 'first').expect(200);
});

/** Every route and every write, and each service's busiest work. All the tests take minutes more. */
const CHOSEN = '(conformance|assignments|tallies|intake|windows|claims|capture)\\.spec';

it("passes the services' own tests through PgBouncer, with only the documented grants", async () => {
  const specs = process.env.ALL_SERVICE_TESTS ? '' : `(.*/)?${CHOSEN}`;
  const services = `^(?!.*/kafka\\.spec).*/apps/[\\w-]+-service/${specs}`;
  const output = await run('npx', ['jest', '--json', '--silent', services], {
    env: { ...process.env, TEST_AS_COMPANY: 'true' },
  });
  expect(JSON.parse(output)).toMatchObject({ success: true, numPendingTests: 0 });
}, 1_200_000);
