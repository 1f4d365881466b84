// Imports of files that openpyxl, XlsxWriter and pyarrow wrote.
import { join } from 'node:path';
import { ApiClient, builtApp, createDatabase, spawnService } from '@assay/testing';
import { run, useOutsideFolder } from './shipping.fixtures';

const WRITERS = ['openpyxl==3.1.5', 'XlsxWriter==3.3.6', 'pyarrow==26.0.1'];
const folder = useOutsideFolder();

let service, url;
const curator = () => new ApiClient(() => url, { subject: 'a', tenantId: 't', roles: ['curator'] });
const importFile = (file) =>
  run(
    process.execPath,
    [
      builtApp('cli'),
      'datasets',
      'import',
      file,
      '-d',
      file,
      '--url',
      url,
      '--token',
      curator().token,
    ],
    { cwd: folder },
  );

async function itemsOf(dataset) {
  const items = [];
  for (let cursor; cursor !== null;) {
    const { body } = await curator()
      .get('/v1/ground-truths')
      .query({ dataset, limit: 200, cursor })
      .expect(200);
    items.push(...body.data);
    cursor = body.pagination.nextCursor;
  }
  return items.map(({ question, answer, history, tags, metadata }) => ({
    question,
    answer,
    history,
    tags,
    metadata,
  }));
}

beforeAll(async () => {
  const python = join(folder, 'python/bin/python');
  await run('python3', ['-m', 'venv', join(folder, 'python')]);
  await run(python, ['-m', 'pip', 'install', '-q', ...WRITERS]);
  await run(python, [join(__dirname, 'files/write.py')], { cwd: folder });
  service = spawnService('ground-truth-service', { DATABASE_URL: await createDatabase() });
  url = await service.listening;
  await importFile('rows.csv');
  await importFile('chats.jsonl');
}, 600_000);
afterAll(() => service?.stop());

it.each([
  'rows.csv.gz',
  'openpyxl.xlsx',
  'openpyxl-1904.xlsx',
  'xlsxwriter.xlsx',
  'xlsxwriter-1904.xlsx',
  'xlsxwriter-inline.xlsx',
])('%s gives the items that CSV gives', async (file) => {
  expect(await importFile(file)).toMatch(/^Imported 3 items/);
  expect(await itemsOf(file)).toEqual(await itemsOf('rows.csv'));
});

describe.each(['snappy', 'zstd', 'pages'])('Parquet written as "%s"', (kind) => {
  it('gives the items that CSV gives, but a number stays a number', async () => {
    await importFile(`rows-${kind}.parquet`);
    const expected = await itemsOf('rows.csv');
    for (const { metadata } of expected)
      if (metadata.price) metadata.price = Number(metadata.price);
    expect(await itemsOf(`rows-${kind}.parquet`)).toEqual(expected);
  });

  it('gives the chats that JSON Lines gives', async () => {
    expect(await importFile(`chats-${kind}.parquet`)).toMatch(/^Imported 1,?000 items/);
    expect(await itemsOf(`chats-${kind}.parquet`)).toEqual(await itemsOf('chats.jsonl'));
  });
});

it.each(['openpyxl-formulas.xlsx', 'xlsxwriter-formulas.xlsx'])(
  '%s has its formula without a result and its error pointed out',
  async (file) => {
    await expect(importFile(file)).rejects.toThrow(
      /Row 2 has a formula without a result in cell B2.*\nRow 3 has the error #DIV\/0! in cell B3/,
    );
    expect(await itemsOf(file)).toMatchObject([{ answer: '2026-04-03 14:30:00' }]);
  },
);

it('a ZIP archive is refused as one', () =>
  expect(importFile('rows.zip')).rejects.toThrow('The file is a ZIP archive: unpack it'));
