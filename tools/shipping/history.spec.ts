// Exports against the programs that warehouses read and write Parquet with.
import { join } from 'node:path';
import { ApiClient, builtApp, createDatabase, spawnService } from '@assay/testing';
import { run, useOutsideFolder } from './shipping.fixtures';

const folder = useOutsideFolder();
const ID = '7d1f0c52-3b8e-4a6f-9c21-5e4d8a7b6c10';
const EVENTS = [
  {
    timestamp: '2020-01-01T10:00:00.123456Z',
    metrics: { cost: 0.25 },
    links: [{ unit_type: 'session', unit_id: 'visit' }],
  },
  { timestamp: '2020-01-02T10:00:00Z', experiments: [{ experiment_id: ID, variant_id: ID }] },
  { timestamp: '2020-01-03T10:00:00.500Z', payload: { text: '"Grüße",\n😀' }, own: [null] },
].map((fields, index) => ({
  event_type: 'custom.paid',
  unit_type: 'user',
  unit_id: `00${index}`,
  ...fields,
}));

let service, url, seen;
const admin = (tenantId) => new ApiClient(() => url, { subject: 'a', tenantId, roles: ['admin'] });
const events = (tenant, ...args) =>
  run(
    process.execPath,
    [builtApp('cli'), 'events', ...args, '--url', url, '--token', admin(tenant).token],
    { cwd: folder },
  );
const exported = async (tenant) =>
  (await events(tenant, 'export'))
    .match(/.+/g)
    .map((line) => ({ ...JSON.parse(line), received_at: undefined }));

beforeAll(async () => {
  service = spawnService('event-ingestion-service', { DATABASE_URL: await createDatabase() });
  url = await service.listening;
  await admin('shop').post('/api/v1/events/batch', { events: EVENTS }).expect(200);
  await events('shop', 'export', '-o', 'export.parquet');
  await events('nobody', 'export', '-o', 'empty.parquet');

  const python = join(folder, 'python/bin/python');
  await run('python3', ['-m', 'venv', join(folder, 'python')]);
  await run(python, ['-m', 'pip', 'install', '-q', 'duckdb==2.0.1', 'pyarrow==26.0.1']);
  seen = JSON.parse(await run(python, [join(__dirname, 'history/warehouse.py')], { cwd: folder }));
}, 600_000);
afterAll(() => service?.stop());

it('DuckDB and pyarrow open an export, with its times and its JSON', () => {
  expect(seen).toEqual({
    duckdb: [
      ['000', '2020-01-01 10:00:00.123456+00', '0.25', 'visit', 'JSON'],
      ['001', '2020-01-02 10:00:00+00', null, null, 'JSON'],
    ],
    pyarrow: [3, 'timestamp[us, tz=UTC]', '{"cost":0.25}'],
    empty: [0, 0],
  });
});

it.each([
  ...['snappy', 'zstd', 'gzip', 'brotli', 'lz4', 'none', 'pages', 'int96'].map(
    (kind) => `pyarrow-${kind}.parquet`,
  ),
  'duckdb.parquet',
  'duckdb-v2.parquet',
  'duckdb.csv',
  'duckdb.jsonl',
])('an export that was saved again as %s gives the same events', async (file) => {
  await events(file, 'import', file);
  // JSON has nulls where the other formats have nothing.
  const filled = (event) =>
    Object.fromEntries(Object.entries(event).filter(([, value]) => value !== null));
  expect((await exported(file)).map(filled)).toEqual(await exported('shop'));
});

it.each(['own-duckdb.parquet', 'own-pyarrow.parquet'])(
  '%s, with nested columns and local times, is read exactly',
  async (file) => {
    await expect(events(file, 'import', file)).rejects.toThrow(/Row 1.*has no UTC offset/);
    await expect(events(file, 'import', file, '--time-zone', 'Europe/Berlin')).rejects.toThrow(
      /Row 2: .*Imported 1 event; 0 duplicates, 1 row rejected/s,
    );
    expect(await exported(file)).toEqual([
      {
        event_id: expect.any(String),
        event_type: 'custom.paid',
        unit_type: 'user',
        unit_id: '9007199254740993',
        timestamp: '2020-01-01T10:00:00.000001Z',
        metrics: { cost: 1.5, price: 19.99 },
        context: { plan: 'pro', raw: { a: [1] } },
        links: [{ unit_type: 'session', unit_id: 's' }],
        sent_by: 'a',
      },
    ]);
  },
);

it('the columns of a file with many pages stay in step', async () => {
  await events('many', 'import', 'many.parquet', '--time-zone', 'UTC');
  expect((await exported('many')).map(({ unit_id, payload }) => [unit_id, payload])).toEqual(
    Array.from({ length: 3000 }, (_, n) => [
      `${n}`,
      { list: [...Array(n % 7).keys()], text: `${n}`.padStart(900) },
    ]),
  );
});
