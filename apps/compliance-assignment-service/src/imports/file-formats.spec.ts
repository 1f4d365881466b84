import { gzipSync } from 'node:zlib';
import { workbookOf } from '@assay/testing';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { useCompliance } from '../compliance.fixtures';

const { upload } = useCompliance();
const send = async (path, file) => (await upload(path, file).expect(200)).body;

const CSV = 'id,name,email,active\n007,Zoë,,false\n';
const id = { xml: '<v>7</v>', format: '000' };
const workbook = () =>
  workbookOf({
    People: [
      ['id', 'name', 'email', 'active'],
      [id, 'Zoë', null, { type: 'b', xml: '<v>0</v>' }],
    ],
    Training: [
      ['userId', 'courseId', 'completedAt'],
      [id, 'fire', { xml: '<v>43924.5</v>', format: 'm/d/yy' }],
    ],
  });
const columnData = [
  { name: 'id', data: ['007'] },
  { name: 'name', data: ['Zoë'] },
  { name: 'email', data: [null], type: 'STRING' },
  { name: 'active', data: [false] },
];

it.each([
  ['a workbook', workbook, '?sheet=People'],
  ['Parquet', () => Buffer.from(parquetWriteBuffer({ columnData })), ''],
  ['gzip', () => gzipSync(CSV), ''],
])('%s says of a person what CSV says, and its blank cell clears', async (_what, file, query) => {
  await send('/directory/import', 'id,email\n007,old@example.com');
  expect(await send(`/directory/import${query}`, await file())).toMatchObject({ updated: 1 });
  expect(await send('/directory/import', CSV)).toMatchObject({ unchanged: 1 });
});

it("a workbook's dates are in the named time zone, and its other sheets are pointed out", async () => {
  const { warnings } = await send('/completions/import?timeZone=Europe/Berlin', await workbook());
  expect(warnings[0]).toMatch(/^Only the sheet "Training" was read.*"People"/);
  expect(
    await send('/completions/import', 'userId,courseId,completedAt\n007,fire,2020-04-03T10:00:00Z'),
  ).toMatchObject({ created: 0, unchanged: 1 });
});

it('a gzip file may inflate to no more than a plain file may have', async () => {
  const file = Buffer.concat(Array(51).fill(gzipSync(Buffer.alloc(1024 * 1024, 'a\n'))));
  const { body } = await upload('/directory/import', file).expect(413);
  expect(body.detail).toBe('The file inflates to more than 50 MiB: split it');
});
