import { join } from 'node:path';
import { systemPostgres } from '@assay/local-stack';
import {
  ApiClient,
  createDatabase,
  eventually,
  query,
  spawnService,
  startTemporaryPostgres,
} from '@assay/testing';
import { run, useOutsideFolder } from './shipping.fixtures';

const outside = useOutsideFolder();
const NAMES = [
  'assignment-service',
  'event-ingestion-service',
  'compliance-assignment-service',
  'ground-truth-service',
];
const cleanUps = [];
afterAll(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
});

// pg_dump refuses a server newer than itself, so this runs on the system's PostgreSQL.
async function startInstallation(binaries, fill = () => undefined) {
  const { postgres, remove } = await startTemporaryPostgres(binaries);
  cleanUps.push(remove);
  const DATABASE_URL = await createDatabase(postgres.url);
  await fill(DATABASE_URL);
  const processes = NAMES.map((name) => spawnService(name, { DATABASE_URL }));
  const stop = () => Promise.all(processes.map((service) => service.stop()));
  cleanUps.unshift(stop);
  const urls = await Promise.all(processes.map(({ listening }) => listening));
  const [assignment, ingestion, compliance, truth] = urls.map(
    (url) => new ApiClient(() => url, { subject: 'tester', tenantId: 'ours', roles: ['admin'] }),
  );
  return { DATABASE_URL, assignment, ingestion, compliance, truth, stop };
}

it('restores a backup on a new server, which serves the same data and goes on publishing', async () => {
  const binaries = systemPostgres();
  const old = await startInstallation(binaries);
  const variants = [
    {
      name: 'only',
      allocation: 1,
      config: { policy_version_id: '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d' },
    },
  ];
  const metrics = [{ name: 'plans', event_type: 'plan_accepted', kind: 'count' }];
  await old.assignment
    .post('/api/v1/experiments', {
      name: 'e',
      unit_type: 'user',
      status: 'active',
      variants,
      metrics,
    })
    .expect(201);
  const { assignments } = (
    await old.assignment.post('/api/v1/assignments', {
      unit_type: 'user',
      unit_id: 'u',
      requested_experiments: ['e'],
    })
  ).body;
  await old.compliance
    .put('/api/v1/directory/users/u', { name: 'Test user' })
    .set('idempotency-key', 'k');
  await old.truth
    .post('/v1/datasets/d/import')
    .type('text/csv')
    .send('question,answer\nWhy?,Because.\n');

  const log = ({ ingestion }) =>
    ingestion
      .post('/api/v1/events', {
        event_type: 'plan_accepted',
        unit_type: 'user',
        unit_id: 'u',
        timestamp: '2026-01-01T00:00:00Z',
        experiments: assignments,
      })
      .expect(200);
  const expectCounted = ({ assignment }, count) =>
    eventually(async () =>
      expect(
        (await assignment.get('/api/v1/experiments/e/results')).body.metrics[0].variants[0].mean,
      ).toBe(count),
    );
  await log(old);
  await expectCounted(old, 1);
  // The second event is in the backup as an outbox row, since nothing can be published.
  await query(
    old.DATABASE_URL,
    'ALTER TABLE bus.batches ADD CONSTRAINT closed CHECK (false) NOT VALID',
  );
  await log(old);

  const read = async ({ assignment, ingestion, compliance, truth }) => {
    const requests = [
      assignment.get('/api/v1/units/u/assignments'),
      ingestion.get('/api/v1/events'),
      compliance.get('/api/v1/directory/users/u'),
      truth.get('/v1/ground-truths?dataset=d'),
    ];
    return (await Promise.all(requests.map((request) => request.expect(200)))).map(
      ({ body }) => body,
    );
  };
  const before = await read(old);
  const dump = join(outside, 'assay.dump');
  await run(join(binaries, 'pg_dump'), ['--format=custom', `--file=${dump}`, old.DATABASE_URL]);
  await old.stop();

  const restored = await startInstallation(binaries, async (url) => {
    await run(join(binaries, 'pg_restore'), [
      '--no-owner',
      '--exit-on-error',
      `--dbname=${url}`,
      dump,
    ]);
    await query(url, 'ALTER TABLE bus.batches DROP CONSTRAINT closed');
  });
  expect(await read(restored)).toEqual(before);
  await expectCounted(restored, 2);
  await log(restored);
  await expectCounted(restored, 3);
});
