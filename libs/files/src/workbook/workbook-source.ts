import { invalid } from '@assay/problem-details';
import { nameColumns, quote } from '../columns';
import { doubtAbout, findHeader, isFilled, ROWS_TO_JUDGE_BY } from '../csv-layout';
import type { SourceOptions } from '../open-source';
import { MAX_ROW_SIZE, type RowIssue, type Source, type SourceRow, startingWith } from '../source';
import type { Scratch, StoredFile } from '../stored-file';
import { columnName, SheetReader, type SheetRow } from './sheet-reader';
import { openWorkbook, type Sheet, type Workbook } from './workbook';

/** The rows that a table's width is judged by. */
const HEAD = { rows: 1000, size: MAX_ROW_SIZE };

function listed(sheets: Sheet[]): string {
  const names = sheets.map(({ name, isHidden }) => quote(name) + (isHidden ? ' (hidden)' : ''));
  return names.slice(0, 30).join(', ') + (names.length > 30 ? ', …' : '');
}

/** Reads as far as is needed to find a sheet's header. */
async function openSheet(workbook: Workbook, sheet: Sheet, options: SourceOptions) {
  const reader = new SheetReader(workbook, sheet);
  const [rest, head] = [reader.rows(), [] as SheetRow[]];
  for (let size = 0; head.length < HEAD.rows && size < HEAD.size;) {
    const next = await rest.next();
    if (next.done) break;
    head.push(...next.value);
    size += next.value.reduce((sum, row) => sum + row.size, 0);
  }
  // As in the CSV that a spreadsheet saves, every row is as wide as the widest.
  const width = Math.max(0, ...head.map(({ cells }) => cells.length));
  const first = head.slice(0, ROWS_TO_JUDGE_BY).map((row) => ({
    ...row,
    cells: Array.from({ length: width }, (_, column) => row.cells[column] ?? ''),
  }));
  const {
    header,
    isNamed = false,
    isDoubtful = false,
  } = options.header === false ? {} : findHeader(first, options.columns);
  return {
    reader,
    rows: startingWith(head, rest),
    isEmpty: head.length === 0,
    header,
    isNamed,
    isDoubtful,
  };
}

function sheetCalled(wanted: string, { sheets }: Workbook): Sheet {
  const simple = (name: string) => name.normalize().trim().toLowerCase();
  const sheet =
    sheets.find(({ name }) => name === wanted) ??
    sheets.find(({ name }) => simple(name) === simple(wanted)) ??
    (/^\d+$/.test(wanted) ? sheets.filter(({ isHidden }) => !isHidden)[+wanted - 1] : undefined);
  if (sheet) return sheet;
  throw invalid(`The workbook has no sheet ${quote(wanted)}. Its sheets are: ${listed(sheets)}`);
}

/** The sheet to read, and those with rows that the user may have meant instead. */
async function chooseSheet(workbook: Workbook, options: SourceOptions): Promise<[Sheet, Sheet[]]> {
  if (options.sheet !== undefined) return [sheetCalled(options.sheet, workbook), []];
  const [filled, named]: [Sheet[], Sheet[]] = [[], []];
  for (const sheet of workbook.sheets) {
    const { isEmpty, isNamed } = await openSheet(workbook, sheet, options);
    if (!isEmpty) filled.push(sheet);
    if (isNamed) named.push(sheet);
  }
  if (filled.length === 0) throw invalid('The file is empty');
  const chosen = [filled, named]
    .map((sheets) => sheets.filter(({ isHidden }) => !isHidden))
    .find((sheets) => sheets.length === 1)?.[0];
  if (chosen) return [chosen, filled.filter((sheet) => sheet !== chosen)];
  throw invalid(`Choose one of the workbook's sheets with the option sheet: ${listed(filled)}`);
}

/** One warning for each kind of thing that a sheet shows otherwise than it is read. */
class Notes {
  private readonly kinds = new Map<string, RowIssue & { others: number }>();

  add(kind: string, row: number, message: string): void {
    const first = this.kinds.get(kind);
    if (first) first.others++;
    else this.kinds.set(kind, { row, message, others: 0 });
  }

  get warnings(): RowIssue[] {
    return [...this.kinds.values()].map(({ row, message, others }) => ({
      row,
      message: others > 0 ? `${message} The same goes for ${others} more.` : message,
    }));
  }
}

/** Without `headers`, columns are numbered from 1. */
function toRow({ number, size, cells, fault }: SheetRow, headers?: string[]): SourceRow {
  const names = headers ?? cells.map((_, column) => String(column + 1));
  const fields = new Map(names.map((name, column) => [name, cells[column] ?? '']));
  if (cells.length > names.length)
    fault ??= `has a value in column ${columnName(cells.length - 1)}, beyond the table: give that column a header`;
  return { number, size: size + Math.max(0, names.length - cells.length), fields, fault };
}

export async function workbookSource(
  file: StoredFile,
  options: SourceOptions,
  scratch: Scratch,
): Promise<Source> {
  const workbook = await openWorkbook(file, scratch, options.maxBytes);
  const [sheet, others] = await chooseSheet(workbook, options);
  const { reader, rows, isEmpty, header, isDoubtful } = await openSheet(workbook, sheet, options);
  if (isEmpty) throw invalid(`The sheet ${quote(sheet.name)} is empty`);
  if (header?.fault) throw invalid(`Row ${header.number} ${header.fault}`);
  const headers = header && nameColumns(header.cells, options.columns);
  const headerRow = header?.number ?? 0;

  const notes = new Notes();
  if (others.length > 0)
    notes.add(
      'sheets',
      1,
      `Only the sheet ${quote(sheet.name)} was read. The option sheet chooses another: ${listed(others)}.`,
    );
  header?.cells.forEach((name, at) => {
    if (isFilled(name) && reader.hiddenColumns.some(([first, last]) => at >= first && at <= last))
      notes.add('column', headerRow, `The column ${quote(name)} is hidden, and was read.`);
  });

  async function* body(): AsyncGenerator<SourceRow[]> {
    for await (const some of rows) {
      const wanted = some.filter(({ number }) => number > headerRow);
      for (const { number, cells, isHidden, rounded } of wanted) {
        if (isHidden) notes.add('row', number, `Row ${number} is hidden, and was read.`);
        if (rounded !== undefined)
          notes.add(
            'rounded',
            number,
            `Row ${number} has a number that its format rounds: ${columnName(rounded)}${number} was read as it is shown, ${quote(cells[rounded] ?? '')}.`,
          );
      }
      yield wanted.map((row) => toRow(row, headers));
    }
    for (const { range, rows } of reader.merged.filter(({ rows }) => rows[1] > headerRow))
      notes.add('merged', rows[0], `Of the merged cells ${range}, only the first has the value.`);
  }
  return {
    format: 'xlsx',
    headers,
    rows: body(),
    warnings: () => [...(isDoubtful ? [doubtAbout(headerRow)] : []), ...notes.warnings],
  };
}
