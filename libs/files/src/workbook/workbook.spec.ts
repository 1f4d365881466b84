import { workbookOf } from '@assay/testing';
import fc from 'fast-check';
import { MIB, read, refusalOf, withBytesChanged } from '../read.fixtures';

const number = (value, format) => ({ xml: `<v>${value}</v>`, format });
const HEADER = ['id', 'value'];
const TABLE = [HEADER, ['a', 'b']];
const ROWS = [{ id: 'a', value: 'b' }];
const SHEET = 'xl/worksheets/sheet1.xml';

const withCell = async (cell, options) =>
  read(await workbookOf({ Data: [HEADER, ['a', cell]] }, options));
const editing = (name, change) => ({
  edit: (parts) => ({ ...parts, [name]: change(parts[name]) }),
});

describe('a cell', () => {
  it.each([
    [7, '00000', '00007'],
    [12, '"EMP"0000', 'EMP0012'],
    [12345678, '000-00-0000', '012-34-5678'],
    [1.5, '0.00', '1.50'],
    [0.25, '0%', '25%'],
    [1200, '"$"#,##0.00_)', '$1,200.00'],
    [0, '#,##0;(#,##0);"-"', '0'],
    [4, ';;;', '4'],
    [1, '"Yes";;"No"', 'Yes'],
    [12, 'no format', '12'],
    ['0.30000000000000004', 'General', '0.3'],
    [123456789012, '0.00E+00', '123456789012'],
    [123456789012345, 'General', '123456789012345'],
    ['1234567890123456', '0', '1234567890123456'],
    ['1234567890123450', '0', '1.23456789012345E+15'],
    ['1.07505301260286E+17', 'General', '1.07505301260286E+17'],
    [46115, 'm/d/yy', '2026-04-03'],
    [46115, '[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy', '2026-04-03'],
    [46115, 'dd.mm.yyyy hh:mm', '2026-04-03 00:00:00'],
    ['46115.604166666664', 'd-mmm', '2026-04-03 14:30:00'],
    [59, 'yyyy-mm-dd', '1900-02-28'],
    [61, 'yyyy-mm-dd', '1900-03-01'],
    [20260403, 'yyyy-mm-dd', '20260403'],
    [0.75, 'h:mm AM/PM', '6:00 PM'],
    [1.5, '[h]:mm', '36:00'],
  ])('with the number %s in the format %s reads %s', async (value, format, text) => {
    expect(await withCell(number(value, format))).toMatchObject({
      rows: [{ value: text }],
      warnings: [],
    });
  });

  it('counts its days from 1904 if the workbook does', async () => {
    const settings = '<workbookPr date1904="1"/>';
    const { rows } = await withCell(number(44653, 'm/d/yy'), { settings });
    expect(rows[0].value).toBe('2026-04-03');
  });

  it('may use a format that the workbook only numbers', async () => {
    const builtIn = editing('xl/styles.xml', (xml) =>
      xml.replace('xf numFmtId="201', 'xf numFmtId="14'),
    );
    expect((await withCell(number(46115, '0'), builtIn)).rows[0].value).toBe('2026-04-03');
  });

  it('is read as shown, with a warning, if its format rounds it', async () => {
    expect(await withCell(number(3.14159, '0.00'))).toMatchObject({
      rows: [{ value: '3.14' }],
      warnings: ['Row 2 has a number that its format rounds: B2 was read as it is shown, "3.14".'],
    });
  });

  it.each([
    ['inlineStr', '<is><t xml:space="preserve"> a &amp; b\n</t></is>', ' a & b\n'],
    ['inlineStr', '<is><r><rPr><b/></rPr><t>bo</t></r>\n<r><t>ld</t></r></is>', 'bold'],
    ['inlineStr', '<is><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></is>', '東京'],
    ['inlineStr', '<is><t>a_x000D_b _x005F_x000D_ _x0000_</t></is>', 'a\rb _x000D_ \uFFFD'],
    ['b', '<v>0</v>', 'FALSE'],
    ['d', '<v>2026-04-03T14:30:00</v>', '2026-04-03 14:30:00'],
    ['n', '<f>1-1</f><v>0</v>', '0'],
    ['str', '<f>A2&amp;"!"</f><v>a!</v>', 'a!'],
    ['str', '<f>""</f><v></v>', undefined],
  ])('of the type %s with %s reads %j', async (type, xml, value) => {
    expect((await withCell({ type, xml })).rows).toEqual([{ id: 'a', value }]);
  });

  it('joins the runs of a shared text', async () => {
    const rich = editing('xl/sharedStrings.xml', (xml) =>
      xml.replace('<t>b</t>', '<r><t>漢</t></r><r><t>字</t></r><rPh><t>カンジ</t></rPh>'),
    );
    expect((await withCell('b', rich)).rows[0].value).toBe('漢字');
  });

  it.each([
    ['n', '<f>1+1</f>', 'a formula without a result'],
    ['n', '<f>1+1</f><v/>', 'a formula without a result'],
    ['n', '<f>1+1</f><v>0</v>', 'a formula without a result'],
    ['e', '<f>1/0</f><v>#DIV/0!</v>', 'the error #DIV/0!'],
    ['n', '<v>many</v>', 'a number that cannot be read'],
  ])('of the type %s with %s spoils its row, even alone in it', async (type, xml, what) => {
    const file = await workbookOf(
      { Data: [HEADER, [null, { type, xml }], ['a', 'b']] },
      { settings: '<calcPr fullCalcOnLoad="1"/>' },
    );
    expect(await read(file)).toMatchObject({
      rows: ROWS,
      errors: [expect.stringContaining(`Row 2 has ${what} in cell B2: `)],
    });
  });
});

describe('a sheet', () => {
  it('gives what the same rows give in CSV', async () => {
    const cell = fc.oneof(fc.constant(''), fc.string({ unit: 'grapheme', minLength: 1 }));
    const table = fc.array(fc.array(cell, { minLength: 4, maxLength: 4 }), { maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(table, async (body) => {
        const rows = [['Staff', '', '', ''], ['', '', '', ''], ['ID', 'a', '', 'b'], ...body];
        const csv = rows.map((row) => row.map((text) => `"${text.replaceAll('"', '""')}"`).join());
        const take = (row) => [row.number, row.text('id'), row.others()];
        expect(await read(await workbookOf({ Data: rows }), {}, take)).toEqual({
          ...(await read(csv.join('\n'), {}, take)),
          format: 'xlsx',
        });
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  it('keeps many texts apart, and its rows in order', async () => {
    const body = Array.from({ length: 6000 }, (_, n) => [`${n}`, 'é😀'.repeat(1 + (n % 50))]);
    const { rows } = await read(await workbookOf({ Data: [HEADER, ...body] }));
    expect(rows.map(Object.values)).toEqual(body);
  });

  it('has numbered columns if it has no header', async () => {
    const options = { header: false, columns: { id: { aliases: ['1'] } } };
    expect((await read(await workbookOf({ Data: [['a', 'b']] }), options)).rows).toEqual([
      { id: 'a', 2: 'b' },
    ]);
  });

  it('says what was hidden or merged below its header', async () => {
    const file = await workbookOf({
      Data: {
        rows: [['Staff'], HEADER, ['a', 'b'], ['c'], ['d']],
        hiddenRows: [1, 4, 5],
        before: '<cols><col min="2" max="9" hidden="1"/></cols>',
        after: '<mergeCells><mergeCell ref="A1:B1"/><mergeCell ref="B3:B5"/></mergeCells>',
      },
    });
    expect(await read(file)).toMatchObject({
      rows: [...ROWS, { id: 'c' }, { id: 'd' }],
      warnings: [
        'Row 2 is taken for the header, and what stands above it for a title.',
        'The column "value" is hidden, and was read.',
        'Row 4 is hidden, and was read. The same goes for 1 more.',
        'Of the merged cells B3:B5, only the first has the value.',
      ],
    });
  });

  it('loses no value that stands beside the table', async () => {
    const rows = [HEADER, ...Array(3000).fill([1, 2]), [1, 2, null, 'note']];
    expect((await read(await workbookOf({ Data: rows }))).errors).toEqual([
      'Row 3002 has a value in column D, beyond the table: give that column a header',
    ]);
  });

  it.each([
    ['prefixes', (xml) => xml.replace(/<(\/?)/g, '<$1x:').replace('xmlns', 'xmlns:x')],
    ['no addresses', (xml) => xml.replace(/ r="\w+"/g, '')],
    ['indentation', (xml) => xml.replaceAll('><', '>\n  <')],
    ['UTF-16', (xml) => Buffer.from(`\uFEFF${xml}`, 'utf16le')],
  ])('may be written with %s', async (_what, change) => {
    expect((await withCell('b', editing(SHEET, change))).rows).toEqual(ROWS);
  });
});

describe('of several sheets', () => {
  const other = [HEADER, ['x', 'y']];
  const several = () =>
    workbookOf({ Old: { rows: other, isHidden: true }, Train: other, Test: TABLE });

  it('none is picked if more than one would do', async () => {
    expect(await refusalOf(await several())).toBe(
      '400 Choose one of the workbook\'s sheets with the option sheet: "Old" (hidden), "Train", "Test"',
    );
  });

  it.each(['Test', ' test', '2'])('%j names one', async (sheet) => {
    expect(await read(await several(), { sheet })).toMatchObject({ rows: ROWS, warnings: [] });
  });

  it('a name that none has is refused', async () => {
    expect(await refusalOf(await several(), { sheet: 'Tests' })).toMatch(
      /no sheet "Tests". Its sheets are: "Old" \(hidden\), "Train", "Test"$/,
    );
  });

  it('the only visible one with the wanted columns is read, with a warning', async () => {
    const file = await workbookOf({
      Notes: [['Fill in the next sheet']],
      Old: { rows: other, isHidden: true },
      Data: TABLE,
    });
    expect(await read(file)).toMatchObject({
      rows: ROWS,
      warnings: [
        'Only the sheet "Data" was read. The option sheet chooses another: "Notes", "Old" (hidden).',
      ],
    });
  });

  it('the empty ones do not count', async () => {
    const file = await workbookOf({ Sheet1: [], Sheet2: TABLE, Sheet3: [[' ']] });
    expect(await read(file)).toMatchObject({ rows: ROWS, warnings: [] });
    expect(await refusalOf(file, { sheet: 'Sheet1' })).toBe('400 The sheet "Sheet1" is empty');
  });
});

describe('a workbook is refused', () => {
  const padded = (padding) =>
    workbookOf(
      { Data: TABLE },
      editing(SHEET, (xml) => xml.replace('<sheetData>', `${padding}$&`)),
    );

  it.each([
    ['413 The workbook inflates to more than 10 MiB', () => padded('<a/>'.repeat(3 * MIB))],
    ['400 The workbook has a text that is longer', () => padded(`<!--${'x'.repeat(3 * MIB)}-->`)],
    ['nests more than 32 levels', () => padded('<a>'.repeat(40))],
    ['undefined entity', () => padded('&secret;')],
    [
      '400 Row 1 has a formula without',
      () =>
        workbookOf({
          Data: [
            ['id', { xml: '<f>A1</f>' }],
            ['a', 'b'],
          ],
        }),
    ],
    ['400 The workbook is damaged or cut short', async () => (await padded('')).subarray(0, -40)],
  ])('with "%s"', async (message, file) => {
    expect(await refusalOf(await file(), { maxBytes: MIB })).toContain(message);
  });

  it('if a part inflates to more than it says', async () => {
    const file = await padded(' '.repeat(MIB));
    // In the central directory, a part's size stands 22 bytes before its name.
    file.writeUInt32LE(1000, file.lastIndexOf(SHEET) - 22);
    expect(await refusalOf(file)).toMatch(/sheet1.xml inflates to more than it says/);
  });

  it('if its rows repeat one text past the limit', async () => {
    const again = { type: 's', xml: '<v>1</v>' };
    const file = await workbookOf({
      Data: [['id'], ['x'.repeat(30_000)], ...Array(40).fill([again])],
    });
    expect(await refusalOf(file, { maxBytes: MIB })).toMatch(/^413 .* more than 1 MiB/);
  });

  it('or read as before, whichever of its bytes are damaged', async () => {
    const file = await workbookOf({ Data: [HEADER, ['a', number(7, '000')]] });
    const changes = fc.array(fc.tuple(fc.integer({ min: 4, max: file.length - 1 }), fc.nat(255)), {
      minLength: 1,
      maxLength: 2,
    });
    await fc.assert(
      fc.asyncProperty(changes, async (some) => {
        const damaged = withBytesChanged(file, some);
        if (await refusalOf(damaged)) return;
        expect((await read(damaged)).rows).toEqual([{ id: 'a', value: '007' }]);
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});
