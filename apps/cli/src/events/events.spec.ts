import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { EventBuffer, EventInspector } from '@assay/client';
import { ApiClient, createDatabase, spawnService, TEST_SECRET, workbookOf } from '@assay/testing';
import { assay, useFolder } from '../cli.fixtures';

const folder = useFolder();
let service, url;
let tenant = 0;
beforeAll(async () => {
  service = spawnService('event-ingestion-service', { DATABASE_URL: await createDatabase() });
  url = await service.listening;
});
afterAll(() => service.stop());
beforeEach(() => void tenant++);

const api = () =>
  new ApiClient(() => url, { subject: 'shop', tenantId: `t${tenant}`, roles: ['admin'] });
const events = (command, ...args) =>
  assay(['events', command, '--url', url, '--tenant', `t${tenant}`, ...args], {
    JWT_SECRET: TEST_SECRET,
  });
/** As text, in which no number is rounded. */
const exported = async (...args) =>
  (await events('export', ...args)).stdout.replace(/,"received_at":.*/g, '}').match(/.+/g);
const stored = async () => (await exported()).map((line) => JSON.parse(line));

const event = (fields = {}) => ({
  event_type: 'plan_accepted',
  unit_type: 'user',
  unit_id: 'u',
  timestamp: '2020-01-01T10:00:00Z',
  ...fields,
});
const line = (fields, more = '') => `${JSON.stringify(event(fields)).slice(0, -1)}${more}}`;
const ID = '7d1f0c52-3b8e-4a6f-9c21-5e4d8a7b6c10';

/** Stands in for the service until the test ends. */
async function withServer(handler, use) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    return await use(`http://127.0.0.1:${server.address().port}`);
  } finally {
    server.close();
  }
}

it('a sheet of a workbook and a gzip file give the events that CSV gives', async () => {
  const header = Object.keys(event());
  const time = { xml: '<v>43831.5</v>', format: 'm/d/yy h:mm' };
  const rows = [header, ['plan_accepted', 'user', { xml: '<v>7</v>', format: '000' }, time]];
  const book = await workbookOf({ Old: [header], New: { rows, hiddenRows: [2] } });
  expect(
    await events('import', folder.write('a.xlsx', book), '--sheet', 'New', '--time-zone', 'UTC'),
  ).toEqual({
    code: 0,
    stdout: 'Imported 1 event; 0 duplicates, 0 rows rejected.\n',
    stderr: 'Row 2 is hidden, and was read.\n',
  });
  const csv = gzipSync(`${header.join()}\nplan_accepted,user,007,2020-01-01T12:00:00Z`);
  expect((await events('import', folder.write('a.csv.gz', csv))).stdout).toMatch(/1 duplicate/);
});

describe.each(['jsonl', 'parquet'])('an export as %s', (format) => {
  it('gives another tenant the same events, however often it is imported', async () => {
    const lines = [
      line({ experiments: [{ experiment_id: ID, variant_id: ID }] }),
      line({ unit_id: '\uFEFF 007 ', links: [{ unit_type: 'session', unit_id: 's' }] }),
      line({ timestamp: '1969-12-31T23:59:59.999001Z', context: { 'a"}:,': '\n😀\u2028\\' } }),
      line({ timestamp: '9999-12-31T23:59:59.123Z', links: '[unreadable', sent_by: 'me' }),
      line({}, ',"metrics":{"n":0.12345678901234567890123},"own":12345678901234567890123'),
      line({}, `,"payload":${'{"a":'.repeat(64)}1${'}'.repeat(64)}`),
      ...[...'abcdef'].map((letter) => line({ payload: { text: letter.repeat(1_000_000) } })),
    ];
    await api().post('/api/v1/events/batch', `{"events":[${lines}]}`).expect(200);
    const original = await exported();
    const file = join(folder.path, `all.${format}`);
    expect(await events('export', '-o', file)).toEqual({
      code: 0,
      stdout: '',
      stderr: 'Exported 12 events.\n',
    });
    expect(readFileSync(file, 'latin1')).toMatch(format === 'parquet' ? /^PAR1/ : /^\{/);

    tenant++;
    for (const result of ['12 events; 0 duplicates', '0 events; 12 duplicates'])
      expect(await events('import', file)).toEqual({
        code: 0,
        stdout: `Imported ${result}, 0 rows rejected.\n`,
        stderr: 'Row 4: stored, but flagged future_timestamp, unreadable_links\n',
      });
    expect(await exported()).toEqual(original);
  });

  it('leaves no file if the download breaks off', async () => {
    const file = join(folder.path, `broken.${format}`);
    const result = await withServer(
      (_request, response) => response.write(`${line()}\n`, () => response.destroy()),
      (address) => events('export', '-o', file, '--url', address),
    );
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('broke off') });
    expect(existsSync(file)).toBe(false);
  });
});

it('exports a span of time', async () => {
  const days = ['01', '02', '03'].map((day) => event({ timestamp: `2020-01-${day}T00:00:00Z` }));
  await api().post('/api/v1/events/batch', { events: days }).expect(200);
  expect(await exported('--from', '2020-01-02', '--to', '2020-01-03T01:00:00+01:00')).toEqual([
    expect.stringContaining('2020-01-02T'),
  ]);
});

describe('assay events import', () => {
  it('names each bad row, and stores the others in order', async () => {
    const crowded = line({ payload: { lists: Array(250_000).fill([]) } });
    const long = line({ payload: { text: 'x'.repeat(3_000_000) } });
    const rows = Array.from({ length: 2500 }, (_, index) => line({ metrics: { index } }));
    rows.splice(1200, 0, '{"event_type":', line({ unit_type: 'team' }), '', crowded, '[]', long);
    const { code, stdout, stderr } = await events('import', folder.write('rows', rows.join('\n')));
    expect([code, stdout]).toEqual([1, 'Imported 2,500 events; 0 duplicates, 5 rows rejected.\n']);
    expect(stderr.match(/.+/g)).toEqual([
      expect.stringMatching(/^Row 1201 cannot be read as JSON/),
      'Row 1202: unit_type must be one of: user, household, session',
      expect.stringMatching(/^Row 1204: The body holds more than/),
      'Row 1205 is not a JSON object',
      'Row 1206 is longer than 2 MiB',
    ]);
    expect((await stored()).map(({ metrics }) => metrics.index)).toEqual([...Array(2500).keys()]);
  });

  it("reads a spreadsheet's columns, and guesses neither a zone nor a number", async () => {
    const file = folder.write(
      'orders.csv',
      [
        'Event Type;Unit Type;Unit ID;Timestamp;metrics.cost;context;context.plan;Order',
        'custom.paid;user; 007 ;2020-01-31 10:00:00.123456+01;1.5;"{""a"": 1}";pro;17',
        'custom.paid;user;8;31.01.2020 10:00;NaN;;;',
        'custom.paid;user;9;2020-01-31T10:00:00Z;1,5;;;',
        'custom.paid;user;1,23457E+11;2020-01-31T10:00:00Z;;;;',
      ].join('\r\n'),
    );
    expect((await events('import', file)).stderr.match(/.+/g)).toEqual([
      'Not fields of an event, so kept under "extra": "Order".',
      'Row 3, column "Timestamp": "31.01.2020 10:00" has no UTC offset: give --time-zone, such as UTC',
      'Row 4, column "metrics.cost": "1,5" is not a number: write it like -1234.5',
      'Row 5, column "Unit ID": 1,23457E+11 is a number that has lost digits: save the column as text',
    ]);
    expect(await events('import', file, '--time-zone', 'Europe/Berlin')).toMatchObject({
      stdout: 'Imported 1 event; 1 duplicate, 2 rows rejected.\n',
      stderr: expect.stringContaining('A row without an event_id counts as a duplicate'),
    });
    expect(await stored()).toMatchObject([
      {
        unit_id: '007',
        timestamp: '2020-01-31T09:00:00.123456Z',
        metrics: { cost: 1.5 },
        context: { a: 1, plan: 'pro' },
        extra: { Order: '17' },
      },
      { unit_id: '8', timestamp: '2020-01-31T09:00:00Z' },
    ]);
  });

  it('keeps the rows before a fault that hides the rest, and says so', async () => {
    const rows = [1, 2, 3].map((digit) =>
      line({ payload: { text: 'x'.repeat(900_000) } }, `,"unit_id":1234567890123456789${digit}`),
    );
    expect(await events('import', folder.write('cut.json', `[${rows},{"event_`))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /ends too early, in row 4.*\nImported 3 events;.*safe to repeat/,
      ),
    });
    expect((await stored())[2].unit_id).toBe('12345678901234567893');
  });

  it('sends a batch again when the service is busy', async () => {
    const statuses = [503, 200];
    const { stdout } = await withServer(
      (_request, response) =>
        response.writeHead(statuses.shift()).end('{"accepted":1,"duplicates":0}'),
      (address) => events('import', folder.write('one', line()), '--url', address),
    );
    expect([stdout, statuses]).toEqual(['Imported 1 event; 0 duplicates, 0 rows rejected.\n', []]);
  });

  it.each([
    ['a missing file', () => 'nothing.jsonl', 'there is no such file'],
    ['other columns', () => folder.write('other.csv', 'a,b\n1,2\n'), 'no column "unit_id"'],
    [
      'Parquet that is cut short',
      () => folder.write('cut.parquet', 'PAR1\x15'.padEnd(99)),
      'damaged',
    ],
  ])('explains %s', async (_name, file, message) => {
    expect(await events('import', file())).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });
});

it('shows types and rejections, as the client does', async () => {
  const connection = { url, token: api().token };
  const buffer = new EventBuffer({ ...connection, onFailure: () => undefined });
  buffer.log(event({ metrics: { cost: 1, ms: 2 }, context: { '\x1b[2J': 1 } }));
  buffer.log(event({ event_type: 'Signed Up' }));
  await buffer.close();

  expect((await events('types')).stdout).toMatch(
    /^TYPE .*\nplan_accepted +1 +\S+Z +cost, ms +\uFFFD\[2J\n$/,
  );
  expect((await events('rejections')).stdout).toMatch(
    /\ninvalid_event_type +1 +Signed Up +shop +\S+Z\n$/,
  );
  const inspector = new EventInspector(connection);
  const asJson = async (command) => JSON.parse((await events(command, '--json')).stdout);
  expect(await inspector.eventTypes()).toEqual(await asJson('types'));
  expect((await inspector.rejections()).data).toEqual((await asJson('rejections')).data);
});
