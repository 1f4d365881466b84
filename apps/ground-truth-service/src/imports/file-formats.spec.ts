import { gzipSync } from 'node:zlib';
import { workbookOf } from '@assay/testing';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { useGroundTruth } from '../ground-truth.fixtures';

const { upload, browse } = useGroundTruth();

const CSV = 'question,answer,room\nWie groß?,2.5,007\nWhen?,2026-04-03,\n';
const SHEET = [
  ['question', 'answer', 'room'],
  ['Wie groß?', 2.5, { xml: '<v>7</v>', format: '000' }],
  ['When?', { xml: '<v>46115</v>', format: 'm/d/yy' }],
];
const columnData = [
  { name: 'question', data: ['Wie groß?', 'When?'] },
  { name: 'answer', data: ['2.5', '2026-04-03'] },
  { name: 'room', data: ['007', null] },
];

it.each([
  ['a workbook', () => workbookOf({ FAQ: SHEET }), 'identity'],
  ['Parquet', () => Buffer.from(parquetWriteBuffer({ columnData })), 'identity'],
  ['a gzip file', () => gzipSync(CSV), 'identity'],
  ['a gzipped body', () => gzipSync(CSV), 'gzip'],
  ['a gzip file in a gzipped body', () => gzipSync(gzipSync(CSV)), 'gzip'],
])('%s gives the items that CSV gives', async (_what, file, encoding) => {
  const { body } = await upload(await file())
    .set('content-encoding', encoding)
    .expect(200);
  expect(body).toMatchObject({ imported: 2, errors: [], warnings: [] });
  // An item's id is made from its content.
  expect((await upload(CSV)).body).toMatchObject({ imported: 0, duplicates: 2 });
});

it("JSON that is spelt in a Parquet file's text is unpacked as it is in CSV", async () => {
  const columnData = [
    { name: 'input', data: ['{"question":"Why?"}'] },
    { name: 'expected_output', data: ['{"answer":"Because."}'] },
  ];
  await upload(Buffer.from(parquetWriteBuffer({ columnData }))).expect(200);
  expect(await browse()).toMatchObject([{ question: 'Why?', answer: 'Because.' }]);
});

it('a workbook of two tables needs its sheet named, and the report has its warnings', async () => {
  const file = await workbookOf({ Train: SHEET, Test: { rows: SHEET, hiddenRows: [3] } });
  expect((await upload(file).expect(400)).body.detail).toMatch(/option sheet: "Train", "Test"/);
  expect((await upload(file, { sheet: 'Test', dryRun: true }).expect(200)).body).toMatchObject({
    imported: 2,
    warnings: [{ row: 3, message: 'Row 3 is hidden, and was read.' }],
    preview: { format: 'xlsx', columns: ['question', 'answer', 'room'] },
  });
});

it('nothing is imported from a gzipped body that is cut short', async () => {
  await upload('question\nFirst?').expect(200);
  const rows = Array.from({ length: 20_000 }, (_, n) => `${n}?`.padStart(200, 'x'));
  const file = gzipSync(`question\n${rows.join('\n')}`).subarray(0, -1);
  await upload(file).set('content-encoding', 'gzip').expect(400);
  expect(await browse()).toHaveLength(1);
});
