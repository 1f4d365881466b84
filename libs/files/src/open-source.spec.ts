import { existsSync, readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { workbookOf, zipOf } from '@assay/testing';
import { readTable } from './index';
import { MIB, read, refusalOf } from './read.fixtures';

const CSV = 'id,name\n007,Zoë\n';
const ROWS = [{ id: '007', name: 'Zoë' }];
const workbook = () =>
  workbookOf({
    Staff: [
      ['id', 'name'],
      ['007', 'Zoë'],
    ],
  });

describe.each([{}, { maxBytes: MIB }])('gzip, with the options %j', (options) => {
  it.each([
    ['CSV', () => gzipSync(CSV)],
    ['Windows-1252', () => gzipSync(Buffer.from(CSV, 'latin1'))],
    ['JSON Lines', () => gzipSync(JSON.stringify(ROWS[0]))],
    ['a workbook', async () => gzipSync(await workbook())],
    ['several members', () => Buffer.concat([gzipSync(CSV.slice(0, 9)), gzipSync(CSV.slice(9))])],
    ['gzip', () => gzipSync(gzipSync(CSV))],
  ])('may hold %s', async (_what, file) => {
    expect((await read(await file(), options)).rows).toEqual(ROWS);
  });

  it.each([
    [gzipSync(CSV).subarray(0, -3), '400 The gzip file is damaged or cut short'],
    [gzipSync(''), '400 The file is empty'],
    [gzipSync(gzipSync(gzipSync(CSV))), '400 The file is compressed again and again'],
    [gzipSync(`${'a.csv'.padEnd(257, '\0')}ustar\x0000`), '400 The file is a tar archive'],
  ])('is refused for its cause (%#)', async (file, message) => {
    expect(await refusalOf(file, options)).toContain(message);
  });
});

describe('a gzip file with a limit', () => {
  const long = gzipSync(`id\n${'1234567\n'.repeat(MIB / 2)}`);
  const open = (file, maxBytes) => readTable([file], { columns: { id: {} }, maxBytes });

  it('is refused before its first row if it inflates past the limit, or is cut short', async () => {
    await expect(open(long, 4 * MIB)).rejects.toMatchObject({
      status: 413,
      message: 'The file inflates to more than 4 MiB: split it',
    });
    await expect(open(long.subarray(0, -1), 5 * MIB)).rejects.toThrow('damaged or cut short');
  });
});

it.each([
  [
    'an Excel 97 workbook (.xls) or a workbook with a password',
    () => Buffer.from('d0cf11e0a1b11ae1', 'hex'),
  ],
  ['an OpenDocument file (.ods)', () => zipOf({ mimetype: '', 'content.xml': '' })],
  ['a binary workbook (.xlsb)', () => zipOf({ 'xl/workbook.bin': '' })],
  ['an Office document, not a workbook', () => zipOf({ '_rels/.rels': '<Relationships/>' })],
  ['a ZIP archive: unpack it', () => zipOf({ 'staff.csv': CSV })],
  ['a ZIP archive: unpack it', () => zipOf({})],
  ['compressed with zstd', () => Buffer.from('28b52ffd00', 'hex')],
  ['an Arrow file', () => 'ARROW1\0\0'],
  ['encrypted Parquet', () => 'PARE\x15'],
  ['XML or a web page', () => '<html>\n<table>'],
  ['a PDF', () => '%PDF-1.7'],
])('a file is refused as %s', async (what, file) => {
  expect(await refusalOf(await file())).toContain(`400 The file is ${what}`);
});

it.each(['PAR1', 'PARENT', 'PK', 'BZh'])('a CSV may begin with the header %s', async (name) => {
  expect((await read(`${name},id\nx,1`)).rows).toEqual([{ id: '1', [name]: 'x' }]);
});

it('a sheet cannot be named for a file that has none', async () => {
  expect(await refusalOf(CSV, { sheet: 'Staff' })).toMatch(/^400 .* not a workbook/);
});

it('no scratch file stays open, whether a file is read or refused', async () => {
  const descriptors = existsSync('/proc/self/fd') ? '/proc/self/fd' : '/dev/fd';
  const file = gzipSync(await workbook());
  const before = readdirSync(descriptors).length;
  await read(file, { maxBytes: MIB });
  expect(await refusalOf(file, { maxBytes: MIB, sheet: 'Other' })).toMatch(/no sheet/);
  expect(readdirSync(descriptors).length).toBeLessThanOrEqual(before);
});
