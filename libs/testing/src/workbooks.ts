import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';

type Parts = Record<string, string | Buffer>;

/** Text, a number, nothing, or a cell's own attributes and XML. `format` is a number format. */
type Cell = string | number | null | { xml: string; type?: string; format?: string };

interface Sheet {
  rows: Cell[][];
  isHidden?: boolean;
  hiddenRows?: number[];
  /** XML around the rows, such as `cols` and `mergeCells`. */
  before?: string;
  after?: string;
}

interface WorkbookOptions {
  /** XML for the workbook's own part, such as `workbookPr`. */
  settings?: string;
  /** Changes the parts before they are packed. */
  edit?: (parts: Record<string, string>) => Parts;
}

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

const escaped = (text: string) => text.replace(/[&<"]/g, (char) => `&#${char.charCodeAt(0)};`);

const relations = (parts: [kind: string, target: string][]) =>
  `<Relationships>${parts
    .map(
      ([kind, to], at) => `<Relationship Id="r${at}" Type="${RELATIONS}/${kind}" Target="${to}"/>`,
    )
    .join('')}</Relationships>`;

export function zipOf(parts: Parts): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(parts))
    zip.addBuffer(Buffer.from(content), name, { mtime: new Date(2020, 0) });
  zip.end();
  return buffer(zip.outputStream);
}

/** An .xlsx file with the parts that a reader needs, and at most 26 columns. */
export function workbookOf(
  sheets: Record<string, Sheet | Cell[][]>,
  { settings = '', edit = (parts) => parts }: WorkbookOptions = {},
): Promise<Buffer> {
  const [strings, formats] = [[] as string[], ['General']];
  const cellXml = (cell: Cell, address: string): string => {
    if (cell === null) return '';
    if (typeof cell === 'number') return cellXml({ xml: `<v>${cell}</v>` }, address);
    if (typeof cell === 'string')
      return cellXml({ type: 's', xml: `<v>${strings.push(cell) - 1}</v>` }, address);
    const style = cell.format === undefined ? 0 : formats.push(cell.format) - 1;
    return `<c r="${address}" t="${cell.type ?? 'n'}" s="${style}">${cell.xml}</c>`;
  };
  const sheetXml = ({ rows, hiddenRows = [], before = '', after = '' }: Sheet) => {
    const lines = rows.map((cells, at) => {
      const xml = cells.map((cell, column) =>
        cellXml(cell, `${String.fromCharCode(65 + column)}${at + 1}`),
      );
      return `<row r="${at + 1}" hidden="${hiddenRows.includes(at + 1)}">${xml.join('')}</row>`;
    });
    return `<worksheet ${MAIN}>${before}<sheetData>${lines.join('')}</sheetData>${after}</worksheet>`;
  };

  const all = Object.entries(sheets).map(([name, sheet], at) => ({
    name,
    part: `worksheets/sheet${at + 1}.xml`,
    ...(Array.isArray(sheet) ? { rows: sheet } : sheet),
  }));
  const list = all.map(
    ({ name, isHidden }, at) =>
      `<sheet name="${escaped(name)}" state="${isHidden ? 'hidden' : 'visible'}" r:id="r${at}"/>`,
  );
  const parts = Object.fromEntries(all.map((sheet) => [`xl/${sheet.part}`, sheetXml(sheet)]));
  const codes = formats.map(
    (code, at) => `<numFmt numFmtId="${200 + at}" formatCode="${escaped(code)}"/>`,
  );
  const styles = formats.map((_, at) => `<xf numFmtId="${200 + at}"/>`);
  return zipOf(
    edit({
      '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
      'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}">${settings}<sheets>${list.join('')}</sheets></workbook>`,
      'xl/_rels/workbook.xml.rels': relations([
        ...all.map(({ part }): [string, string] => ['worksheet', part]),
        ['sharedStrings', 'sharedStrings.xml'],
        ['styles', '/xl/styles.xml'],
      ]),
      'xl/sharedStrings.xml': `<sst ${MAIN}>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
      'xl/styles.xml': `<styleSheet ${MAIN}><numFmts>${codes.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
      ...parts,
    }),
  );
}
