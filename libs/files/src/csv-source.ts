import { invalid } from '@assay/problem-details';
import { type CsvError, parse } from 'csv-parse';
import { inPieces } from './blocks';
import { type Columns, nameColumns } from './columns';
import { DIALECT, doubtAbout, findLayout, isFilled, type Layout } from './csv-layout';
import { emptyTextsIn, isOwnExport, unguard } from './csv-writer';
import { withoutMark } from './encoding';
import {
  MAX_COLUMNS,
  MAX_ROW_SIZE,
  mend,
  rowTooLong,
  type Source,
  type SourceRow,
  startingWith,
  tooManyColumns,
} from './source';

/** A first line that tells Excel the delimiter. Excel does not count it as a row. */
const DELIMITER_HINT = /^"?sep=(.)"?[ \t]*(?:\r\n?|\n)/i;

function toRow(cells: string[], number: number, headers?: string[]): SourceRow {
  const row: SourceRow = { number, size: 0, fields: new Map() };
  const width = headers?.length ?? MAX_COLUMNS;
  cells.forEach((cell, index) => {
    row.size += cell.length + 1;
    if (index < width) row.fields.set(headers?.[index] ?? String(index + 1), cell);
    else if (isFilled(cell))
      row.fault ??= `has ${cells.length} cells for ${width} columns: put quotes around a text that holds the delimiter`;
  });
  return row;
}

async function* readRows(
  text: AsyncIterable<string>,
  { delimiter, headerRow }: Layout,
  keepsLines: boolean,
  toSourceRow: (cells: string[], number: number, line?: string) => SourceRow,
): AsyncGenerator<SourceRow[]> {
  const rows: SourceRow[] = [];
  let records = 0;
  const rowsSoFar = (): number => records + parser.info.empty_lines;
  const parser = parse({
    ...DIALECT,
    delimiter,
    max_record_size: MAX_ROW_SIZE,
    raw: keepsLines,
    // For a row of another width the parser makes an error, even one that it will not throw.
    skip_empty_lines: true,
    // Collected here because a stream that fails drops the good rows that it still holds.
    on_record: (parsed: string[] | { record: string[]; raw: string }) => {
      const [cells, line] = Array.isArray(parsed) ? [parsed] : [parsed.record, parsed.raw];
      records++;
      const number = rowsSoFar();
      if (number > headerRow && cells.some(isFilled)) rows.push(toSourceRow(cells, number, line));
      return null;
    },
  }).on('error', () => undefined);

  async function* feed(write: (done: (error?: unknown) => void) => void) {
    const error = (await new Promise(write)) as CsvError | undefined;
    yield rows.splice(0);
    if (error?.code === 'CSV_MAX_RECORD_SIZE') throw rowTooLong(rowsSoFar() + 1);
    if (error) throw invalid(`Row ${rowsSoFar() + 1} opens a quote that is never closed`);
  }
  // The parser's own limit counts no delimiters, so a row of empty cells could grow without end.
  let unfinished = 0;
  for await (const chunk of text) {
    const before = rowsSoFar();
    yield* feed((done) => parser.write(mend(chunk), done));
    unfinished = rowsSoFar() === before ? unfinished + chunk.length : 0;
    if (unfinished > MAX_ROW_SIZE) throw rowTooLong(rowsSoFar() + 1);
  }
  yield* feed((done) => parser.end(done));
}

/** Without `columns` the file has no header, and its columns are numbered from 1. */
export function csvSource(
  head: string,
  rest: AsyncIterable<string>,
  columns?: Columns<string>,
): Source {
  const hint = DELIMITER_HINT.exec(withoutMark(head));
  const start = mend(withoutMark(head).slice(hint?.[0].length));
  const layout = findLayout(start, columns, hint?.[1]);
  if (layout.headerCells.length > MAX_COLUMNS) throw tooManyColumns();

  const isOwn = isOwnExport(head);
  const restore = isOwn ? (cells: string[]) => cells.map(unguard) : (cells: string[]) => cells;
  const headers = columns && nameColumns(restore(layout.headerCells), columns);
  return {
    format: layout.delimiter === '\t' ? 'tsv' : 'csv',
    headers,
    warnings: () => (layout.isDoubtful ? [doubtAbout(layout.headerRow)] : []),
    rows: readRows(inPieces(startingWith(start, rest)), layout, isOwn, (cells, number, line) => {
      const row = toRow(restore(cells), number, headers);
      if (line?.includes('""')) row.emptyTexts = emptyTextsIn(line).map((at) => headers?.[at]);
      return row;
    }),
  };
}
