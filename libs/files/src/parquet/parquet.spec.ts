import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { MIB, read, refusalOf, withBytesChanged } from '../read.fixtures';

const optional = { repetition_type: 'OPTIONAL' };
const text = (name) => ({ name, type: 'BYTE_ARRAY', converted_type: 'UTF8', ...optional });
const list = (name, ...element) => [
  { name, converted_type: 'LIST', num_children: 1, ...optional },
  { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
  ...element,
];

/** `schema` describes the columns after `id`. */
function parquetOf(rows, schema, options = {}) {
  const names = Object.keys(rows[0]);
  return Buffer.from(
    parquetWriteBuffer({
      columnData: names.map((name) => ({ name, data: rows.map((row) => row[name]) })),
      schema: [{ name: 'root', num_children: names.length }, text('id'), ...schema],
      ...options,
    }),
  );
}

const CHAT = [
  ...list(
    'messages',
    { name: 'element', num_children: 2, ...optional },
    text('role'),
    text('content'),
  ),
  { name: 'isGood', type: 'BOOLEAN', ...optional },
];
const chats = (count) =>
  Array.from({ length: count }, (_, n) => ({
    id: `00${n}`,
    messages:
      n % 7 === 6
        ? null
        : Array.from({ length: n % 4 }, (_, turn) => ({
            role: turn % 2 ? 'assistant' : 'user',
            content: n % 5 ? `Grüße\n${n}` : null,
          })),
    isGood: n % 3 === 0 ? null : n % 2 === 0,
  }));

it.each([
  {},
  { pageSize: 300, rowGroupSize: 450 },
  { codec: 'UNCOMPRESSED' },
  { codec: 'GZIP', compressors: { GZIP: (bytes) => gzipSync(bytes) } },
])('lists and structs arrive as they do from JSON Lines, written with %j', async (options) => {
  const rows = chats(1000);
  expect(await read(parquetOf(rows, CHAT, options))).toEqual({
    ...(await read(rows.map((row) => JSON.stringify(row)).join('\n'))),
    format: 'parquet',
  });
});

const timestamp = (isAdjustedToUTC) => ({ type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC });

it.each([
  [{ type: 'INT64' }, 9007199254740993n, '9007199254740993'],
  [{ type: 'DOUBLE' }, 7, '7'],
  [{ type: 'DOUBLE' }, NaN, undefined],
  [{ type: 'FLOAT' }, 0.1, '0.1'],
  [{ type: 'INT32', converted_type: 'DECIMAL', scale: 2, precision: 5 }, -0.5, '-0.50'],
  [
    {
      type: 'FIXED_LEN_BYTE_ARRAY',
      type_length: 12,
      converted_type: 'DECIMAL',
      scale: 2,
      precision: 24,
    },
    -1234567890123456789012n,
    '-12345678901234567890.12',
  ],
  [{ type: 'INT32', converted_type: 'DATE' }, 20546, '2026-04-03'],
  [{ type: 'INT32', converted_type: 'TIME_MILLIS' }, 52_200_000, '14:30:00'],
  [{ type: 'INT64', logical_type: timestamp(true) }, 1_000_001n, '1970-01-01T00:00:01.000001Z'],
  [{ type: 'INT64', logical_type: timestamp(false) }, 1_000_000n, '1970-01-01T00:00:01'],
  [{ type: 'BYTE_ARRAY' }, new TextEncoder().encode('Zoë\0'), 'Zoë\uFFFD'],
])('a value of %j reads as its text (%#)', async (type, value, expected) => {
  const file = parquetOf([{ id: 'a', value }], [{ name: 'value', ...optional, ...type }]);
  const { rows } = await read(file, { columns: { value: {} } }, (row) => row.text('value'));
  expect(rows).toEqual([expected]);
});

it('a null is a blank cell of a column that is there', async () => {
  const file = parquetOf([{ id: 'a', name: null }], [text('name')]);
  const take = (row) => [row.has('name'), row.text('name')];
  expect(await read(file, { columns: { name: {} } }, take)).toMatchObject({
    headers: ['id', 'name'],
    rows: [[true, undefined]],
  });
});

it('bytes that are no text, and too much text, spoil only their rows', async () => {
  const files = [Uint8Array.of(0xff, 0xd8), new Uint8Array(3 * MIB).fill(65), null];
  const file = parquetOf(
    files.map((image) => ({ id: 'a', image })),
    [{ name: 'image', type: 'BYTE_ARRAY', ...optional }],
  );
  expect(await read(file)).toMatchObject({
    rows: [{ id: 'a' }],
    errors: [
      'Row 1 holds bytes that are not text, in column "image"',
      'Row 2 is longer than 2 MiB, in column "image"',
    ],
  });
});

describe('a file is refused', () => {
  const rowsOf = (count, idOf) => Array.from({ length: count }, (_, n) => ({ id: idOf(n) }));

  it.each([
    ['long texts', rowsOf(30, (n) => `${n}`.padEnd(50_000))],
    ['one text many times', rowsOf(30, () => 'x'.repeat(50_000))],
  ])('if %s inflate past the limit', async (_what, rows) => {
    expect(await refusalOf(parquetOf(rows, []), { maxBytes: MIB })).toBe(
      '413 The file inflates to more than 1 MiB: split it',
    );
  });

  it('if a page says that it is too large to hold', async () => {
    const file = parquetOf(
      rowsOf(1, () => 'x'.repeat(2 * MIB)),
      [],
    );
    // The first page's inflated size is a number of four bytes, and this is its highest.
    file[10] = 0x7f;
    expect(await refusalOf(file, { maxBytes: 1024 * MIB })).toMatch(/^413 .* more than 64 MiB/);
  });

  it('if its footer promises more lists than memory could hold', async () => {
    // A list of 30 million lists, the first of which is such a list, and so on.
    const footer = Buffer.from(`19${'f98087a70e'.repeat(100)}`, 'hex');
    const file = Buffer.concat([Buffer.from('PAR1'), footer, Buffer.from('\0\0\0\0PAR1')]);
    file.writeUInt32LE(footer.length, file.length - 8);
    expect(await refusalOf(file)).toMatch(/^400 The file is damaged/);
  });

  it('if each of its texts repeats a long one before it', async () => {
    const data = Array.from({ length: 70 }, (_, n) => `${'x'.repeat(MIB)}${n}`);
    const columnData = [{ name: 'id', data, encoding: 'DELTA_BYTE_ARRAY' }];
    const file = parquetWriteBuffer({ columnData, pageSize: 100 * MIB, statistics: false });
    expect(await refusalOf(file, { maxBytes: 1024 * MIB })).toMatch(/^413 .* more than 64 MiB/);
  });

  it('if it is cut short', async () => {
    expect(await refusalOf(parquetOf(chats(9), CHAT).subarray(0, -1))).toMatch(
      /its end is missing/,
    );
  });

  it('or read, whichever of its bytes are damaged', async () => {
    const file = parquetOf(chats(20), CHAT, { codec: 'UNCOMPRESSED' });
    const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(changes, async (some) => {
        const refusal = await refusalOf(withBytesChanged(file, some), { maxBytes: MIB });
        expect(refusal ?? 'read').toMatch(/^(read|400|413)/);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
