import { Problem } from '@assay/problem-details';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { readTable } from './index';

const columns = { id: { required: true }, name: {}, tags: {} };
const runs = (numRuns) => ({ seed: 1, numRuns });

/** The batches of a file, and its refusal if it has one. Any other error fails the test. */
async function outcomeOf(file, cuts = [], options = {}) {
  const bytes = Buffer.from(file);
  const ends = [...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  const chunks = ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
  const batches = [];
  try {
    const table = await readTable(chunks, { columns, ...options });
    const take = (row) => [row.text('id'), row.text('name'), row.structured('tags'), row.others()];
    for await (const batch of table.batches(take)) batches.push(batch);
    return { batches };
  } catch (error) {
    if (!(error instanceof Problem) || error.status !== 400) throw error;
    return { batches, refusal: error.message };
  }
}

const FORMATS = [
  (rows) => `id,name,tags\r\n${rows.map(([id, name]) => `${id},"${name}",[]\r\n`).join('')}`,
  (rows) => `\uFEFF"id";"name"\n${rows.map((row) => row.join(';')).join('\n')}`,
  (rows) => rows.map(([id, name]) => JSON.stringify({ id, name, tags: ['a'] })).join('\r\n'),
  (rows) => JSON.stringify({ data: rows.map(([id, name]) => ({ id, name })), meta: {} }, null, 1),
];
const rowsOf = (count, name) => Array.from({ length: count }, (_, id) => [id, name]);
const cuts = fc.array(fc.nat(), { minLength: 1, maxLength: 12 });
const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('"\\,;{}[]\r\n\0')));

const damaged = (rows) =>
  fc
    .tuple(
      fc.constantFrom(...FORMATS),
      fc.constantFrom('utf-8', 'utf-16le', 'windows-1252'),
      fc.array(fc.tuple(fc.nat(), byte), { maxLength: 4 }),
    )
    .map(([format, encoding, changes]) => {
      const bytes = iconv.encode(format(rows), encoding);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      return bytes;
    });

describe('any input', () => {
  it.each([
    ['arbitrary bytes', fc.uint8Array({ maxLength: 200, size: 'max' }), 300],
    ['a damaged short file', damaged(rowsOf(3, 'Zoë 😀')), 500],
    ['a damaged long file', damaged(rowsOf(300, `${'x'.repeat(1000)} Zoë 😀`)), 15],
  ])('gives rows or a refusal, however it is cut: %s', (_, files, count) =>
    fc.assert(
      fc.asyncProperty(files, cuts, async (file, at) => {
        expect(await outcomeOf(file, at)).toEqual(await outcomeOf(file));
      }),
      runs(count),
    ),
  );

  it('has its encoding judged by the same bytes, however it is cut', async () => {
    const file = Buffer.concat([
      Buffer.from(`id,name\n1,Zoë\n2,${'x'.repeat(70_000)}\n`),
      Buffer.from('3,Renée Zoë\n', 'latin1'),
    ]);
    for (const at of [[], [66_000]])
      expect((await outcomeOf(file, at)).refusal).toMatch(/^Line 4 has a byte that is not UTF-8/);
  });

  it.each(FORMATS)('keeps every letter and row of a long file (%#)', async (format) => {
    const rows = rowsOf(3000, 'é😀'.repeat(9));
    const { batches } = await outcomeOf(format(rows));
    const found = batches.flatMap(({ values }) => values.map(([id, name]) => [Number(id), name]));
    expect(found).toEqual(rows);
  });

  it.each(['[{"id":1}},{"id":2}]', '[{"id":1}],{"id":2}'])(
    'loses no row to the stray bracket in %s',
    async (file) => {
      expect((await outcomeOf(file)).refusal).toMatch(
        /goes on after its list of rows ends at row 1/,
      );
    },
  );

  it('is refused for a JSON row just over the limit', async () => {
    const file = `{"id":1}\n{"id":"${'x'.repeat(2 * 1024 * 1024)}"}\n`;
    expect((await outcomeOf(file)).refusal).toMatch(/^Row 2 is longer than 2 MiB/);
  });

  it('comes in small batches when its headers are long', async () => {
    const { batches } = await outcomeOf(`id,${'h'.repeat(200_000)}\n${'1,x\n'.repeat(14)}`);
    expect(batches.map(({ values }) => values.length)).toEqual([6, 6, 2]);
  });

  it('is refused for an encoding that only seems to exist', async () => {
    const { refusal } = await outcomeOf('id\n1', [], { encoding: 'constructor' });
    expect(refusal).toBe('There is no encoding called "constructor"');
  });
});
