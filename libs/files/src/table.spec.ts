import fc from 'fast-check';
import iconv from 'iconv-lite';
import { decodeText, readTable, writeCsv } from './index';

const columns = { id: { aliases: ['employee no'], required: true }, name: {}, value: {} };
const asText = (row) => [row.text('id'), row.text('name')];

async function read(file, take = asText, options = {}) {
  const bytes = Buffer.from(file);
  const chunks = Array.from({ length: Math.ceil(bytes.length / 4099) }, (_, index) =>
    bytes.subarray(index * 4099, (index + 1) * 4099),
  );
  const table = await readTable(chunks, { columns, ...options });
  const [values, errors] = [[], []];
  for await (const batch of table.batches(take)) {
    values.push(...batch.values);
    errors.push(...batch.errors.map(({ message }) => message));
  }
  return { table, values, errors };
}

describe('reading a table', () => {
  const clean = 'id,name\n007,"Zoë, Jr"\n107505301260286111,Renée\n';
  const tabs = 'id\tname\r\n007\tZoë, Jr\r\n107505301260286111\tRenée';

  it.each([
    ['plain CSV', clean],
    ['a byte-order mark', `\uFEFF${clean}`],
    ['UTF-16 with tabs', iconv.encode(tabs, 'utf-16le', { addBOM: true })],
    ['UTF-16 with no mark', iconv.encode(tabs, 'utf-16be')],
    ['Windows-1252 with semicolons', iconv.encode(tabs.replaceAll('\t', ';'), 'windows-1252')],
    ['old Mac line ends', clean.replaceAll('\n', '\r')],
    ['a delimiter hint', `sep=|\n${tabs.replaceAll('\t', '|')}`],
    ['a title and blank rows', `Staff, all sites\nName,\n,\n${clean}\n  \n,\n`],
    ['other headers', clean.replace('id,name', 'Employee No. , NAME')],
    ['spaces after commas', 'id, name\n007, "Zoë, Jr"\n107505301260286111, Renée'],
    ['JSON Lines', '{"id":"007","name":"Zoë, Jr"}\r\n\r\n{"Name":"Renée","id":107505301260286111}'],
    ['a JSON list', '[{"id":"007","name":"Zoë, Jr"},\n{"id":107505301260286111,"name":"Renée"}]'],
    [
      'a wrapped list',
      '{"v":1,"data":[{"id":"007","name":"Zoë, Jr"},{"id":107505301260286111,"name":"Renée"}],"n":2}',
    ],
    [
      'indented objects',
      '{\n"id":"007","name":"Zoë, Jr"\n}\n{\n"id":107505301260286111,"name":"Renée"\n}',
    ],
  ])('gives the same rows for %s', async (_, file) => {
    expect(await read(file)).toMatchObject({
      values: [
        ['007', 'Zoë, Jr'],
        ['107505301260286111', 'Renée'],
      ],
      errors: [],
    });
  });

  it.each(['utf-8', 'utf-16le', 'windows-1252'])(
    'reads %s whose first accent comes late',
    async (encoding) => {
      const file = `id,name\n${'1,plain\n'.repeat(40_000)}${'2,Zoë\n'.repeat(30_000)}`;
      const { values, table } = await read(iconv.encode(file, encoding), (row) => row.text('name'));
      expect([table.encoding, values.length, new Set(values)]).toEqual([
        encoding,
        70_000,
        new Set(['plain', 'Zoë']),
      ]);
    },
  );

  it.each([
    ['windows-1251', 'Наталья'],
    ['gbk', '王芳'],
    ['gbk', '安八'],
    ['cp949', '김민'],
    ['shift_jis', 'さくら'],
  ])('reads %s only when told so: %s', async (encoding, name) => {
    const file = iconv.encode(`id,name\n1,${name}`, encoding);
    await expect(read(file)).rejects.toThrow('name its encoding');
    expect((await read(file, asText, { encoding })).values).toEqual([['1', name]]);
  });

  it('numbers the columns of a file with no header, and keeps empty cells in place', async () => {
    const options = { header: false, columns: { id: { chosen: '1' }, name: { chosen: '3' } } };
    const { values } = await read('"Hi" she said\t\t2,125\nb, c\t\t3', asText, options);
    expect(values).toEqual([
      ['"Hi" she said', '2,125'],
      ['b, c', '3'],
    ]);
  });

  it('does not split a single column at its commas', async () => {
    const { values } = await read('id\nFirst, second\nThird, fourth', (row) => row.text('id'));
    expect(values).toEqual(['First, second', 'Third, fourth']);
  });

  it('keeps the spelling of numbers, the other columns, and mends what cannot be stored', async () => {
    const file =
      '{"id":1.50,"name":"a\\u0000\\ud83d","score":1.0,"big":[9007199254740993],"__proto__":1}';
    const { values } = await read(file, (row) => [...asText(row), JSON.stringify(row.others())]);
    expect(values).toEqual([
      ['1.50', 'a\uFFFD\uFFFD', '{"score":1,"big":["9007199254740993"],"__proto__":1}'],
    ]);
  });

  it('reports a bad row by its number and reads the others', async () => {
    const csv = await read('Title\n\nid,name\n1,"two\nlines"\n,b\n3,c,d\n4,e', (row) =>
      row.requiredText('id'),
    );
    expect(csv.values).toEqual(['1', '4']);
    expect(csv.errors).toEqual([
      'Row 5, column "id": is empty',
      expect.stringContaining('Row 6 has 3 cells for 2 columns'),
    ]);

    const deep = `{"id":${'['.repeat(8000)}${']'.repeat(8000)}}`;
    const lines = await read(`{"id":1,}\n{"id":2}\n\n[3]\n${deep}`, (row) => row.text('id'));
    expect(lines.values).toEqual(['2']);
    expect(lines.errors.join('\n')).toMatch(
      /^Row 1 cannot be read.*\nRow 4 is not a JSON object\nRow 5 .* nested/,
    );
  });

  it.each([
    ['', 'The file is empty'],
    ['// exported today\n{"id":1}', 'starts with a comment'],
    ['PK\x03\x04', 'damaged or cut short'],
    ['who,what\n1,2', 'no column "id" (or employee no). Its columns are: "who", "what"'],
    ['id,name,id\n1,2,3', 'two columns called "id"'],
    ['id,name\n1,a\n2,"b\n3,c', 'Row 3 opens a quote that is never closed'],
    ['[{"id":1},{"id":2', 'ends too early, in row 2'],
    ['{"train":[{"id":1}],"test":[{"id":2}]}', 'goes on after its list'],
    [
      Buffer.concat([Buffer.from('id\néé\n'), Buffer.of(0xeb, 10)]),
      'Line 3 has a byte that is not UTF-8',
    ],
  ])('refuses %j', async (file, message) => {
    await expect(read(file)).rejects.toMatchObject({
      status: 400,
      message: expect.stringContaining(message),
    });
  });

  it.each([
    ['id\n1\n', ',', 3],
    ['id\n"', 'a\n', 2],
    ['{"id":1}\n{"id":"', 'a', 2],
    ['[{"id":"', 'a', 1],
  ])('stops at an endless row after %j', async (start, filler, row) => {
    await expect(read(start + filler.repeat(3_000_000))).rejects.toThrow(
      `Row ${row} is longer than 2 MiB`,
    );
  });

  it('counts empty lines as rows, however many there are', async () => {
    const { errors } = await read(`\nid,name\n1,a${'\n'.repeat(3_000_000)}2,b,c`);
    expect(errors).toEqual([expect.stringMatching(/^Row 3000003 has 3 cells/)]);
  });

  it('does not take a single row that holds a list for a wrapper', async () => {
    expect((await read('{"turns":[{"name":"x"}],"id":"1"}')).values).toEqual([['1', undefined]]);
  });

  it('warns of the texts beside a wrapped list, which no row gets', async () => {
    const rows = '"data":[{"id":"1","name":"x"}]';
    const { table } = await read(
      `{"prefix":"Translate: ","version":"2",${rows},"suffix":"?","n":1}`,
    );
    expect(table.warnings).toEqual([
      { row: 1, message: expect.stringMatching(/beside it: "prefix", "suffix"\.$/) },
    ]);
    expect((await read(`{"version":"2",${rows},"n":1}`)).table.warnings).toEqual([]);
  });

  it('previews a file whose columns it does not know', async () => {
    const table = await readTable([Buffer.from('Export\nwho;what\nAda;1,5\n')], { columns });
    expect(table.headers).toEqual(['who', 'what']);
    expect(table.preview(5)).toEqual([{ row: 3, cells: ['Ada', '1,5'] }]);
    expect(table.missing).toHaveLength(1);
  });

  it('decodes a whole document', () => {
    expect(decodeText(iconv.encode('a: é', 'utf-16le', { addBOM: true }))).toBe('a: é');
  });
});

describe('dates and booleans', () => {
  const column = (cells) => `id;value\n${cells.map((cell) => `1;${cell}`).join('\n')}`;
  const dates = (cells, options) =>
    read(column(cells), (row) => row.date('value').toISOString(), options);

  it.each([
    ['2026-04-03', '2026-04-03T00:00:00.000Z'],
    ['2026/4/3 14:30', '2026-04-03T14:30:00.000Z'],
    ['2026-04-03T10:00:00.123456-03:30', '2026-04-03T13:30:00.123Z'],
    ['03.04.2026', '2026-04-03T00:00:00.000Z'],
    ['4/13/2026 12:05 AM', '2026-04-13T00:05:00.000Z'],
    ['3-Apr-2026', '2026-04-03T00:00:00.000Z'],
    ['April 3, 2026', '2026-04-03T00:00:00.000Z'],
  ])('reads %s', async (cell, instant) => {
    expect((await dates([cell])).values).toEqual([instant]);
  });

  it.each([
    ['03/04/2026', 'could have the day or the month first'],
    ['2026-02-30', 'is a day or a time that does not exist'],
    ['13/04/26', 'needs a year of four digits'],
    ['46115', "is a spreadsheet's day number"],
    ['soon', 'is not a date'],
  ])('refuses %s', async (cell, cause) => {
    expect((await dates([cell])).errors[0]).toContain(`Row 2, column "value": "${cell}" ${cause}`);
  });

  it('settles the order from the column or from an option, unless the column disagrees', async () => {
    expect((await dates(['03/04/2026', '25/04/2026'])).values[0]).toBe('2026-04-03T00:00:00.000Z');
    expect((await dates(['03/04/2026', '25/04/2026', '04/25/2026'])).errors).toHaveLength(1);
    const told = await dates(['03/04/2026'], { dateOrder: 'mdy', timeZone: 'Europe/Berlin' });
    expect(told.values).toEqual(['2026-03-03T23:00:00.000Z']);
  });

  it('reads booleans as spreadsheets write them', async () => {
    const result = await read(column(['WAHR', 'no', '', 'maybe']), (row) => row.boolean('value'));
    expect(result.values).toEqual([true, false, undefined]);
    expect(result.errors).toEqual(['Row 5, column "value": "maybe" is neither true nor false']);
  });
});

describe('writing CSV', () => {
  async function write(rows) {
    let text = '';
    for await (const chunk of writeCsv(['id', 'name'], rows)) text += chunk;
    return text;
  }

  it('keeps text from being a formula, and leaves numbers alone', async () => {
    expect(
      await write([
        [-1, '=1+1'],
        [null, ' @x'],
        [true, new Date(0)],
      ]),
    ).toBe(`\uFEFF"id","name"\r\n-1,"'=1+1"\r\n,"' @x"\r\ntrue,1970-01-01T00:00:00.000Z\r\n`);
  });

  it("leaves the apostrophes in other people's files", async () => {
    expect((await read("id,name\n1,'+'")).values).toEqual([['1', "'+'"]]);
  });

  it('is read back as it was', async () => {
    const text = fc.string({ unit: fc.constantFrom(...`'"=-@,;|\t\r\n a😀`) });
    const property = fc.asyncProperty(fc.array(text), async (names) => {
      const { values } = await read(await write(names.map((name) => ['1', name])), (row) =>
        row.exactText('name'),
      );
      expect(values).toEqual(names);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
