import { parse } from 'csv-parse/sync';
import { type Columns, matchColumns, missingColumns } from './columns';
import { MAX_COLUMNS, type RowIssue } from './source';

/** In order of preference: a tab that splits every row is hardly an accident, and a comma may be. */
const DELIMITERS = ['\t', ';', ',', '|'];
export const ROWS_TO_JUDGE_BY = 50;

export const DIALECT = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
};

export interface Layout {
  delimiter: string;
  /** The header's row, from 1; 0 when there is none. */
  headerRow: number;
  headerCells: string[];
  isDoubtful: boolean;
}

export const isFilled = (cell: string): boolean => cell.trim() !== '';
const filledIn = (cells: string[]): number => cells.filter(isFilled).length;

function commonest(numbers: number[]): number {
  const count = (wanted: number) => numbers.filter((number) => number === wanted).length;
  return numbers.toSorted((a, b) => count(b) - count(a) || b - a)[0] ?? 0;
}

interface NumberedCells {
  cells: string[];
  number: number;
}

const usualWidthOf = (rows: NumberedCells[]): number =>
  commonest(rows.map(({ cells }) => cells.length));

/** Whether a blank row sets it apart from those above, as it would not in a double-spaced file. */
function isSetApart(rows: NumberedCells[], at: number): boolean {
  const gapBefore = (index: number) => (rows[index]?.number ?? 0) - (rows[index - 1]?.number ?? 0);
  return at === 0 || gapBefore(at) > Math.max(1, gapBefore(at + 1 < rows.length ? at + 1 : at - 1));
}

/** Whether what stands above a row is a table that it belongs to, and not its title. */
function continuesTable(rows: NumberedCells[], row: NumberedCells, isOneColumn: boolean): boolean {
  const at = rows.indexOf(row);
  if (isSetApart(rows, at)) return false;
  if (isOneColumn) return at > 1;
  // Pandas leaves the first cell of its header blank.
  const widthOf = ({ cells }: NumberedCells) => 1 + filledIn(cells.slice(1));
  return rows.slice(0, at).some((above) => widthOf(above) >= Math.max(2, filledIn(row.cells)));
}

/**
 * The header among a table's first filled rows, and whether it names the wanted columns.
 * `isDoubtful`: it does so by a single word, right under other text.
 */
export function findHeader<R extends NumberedCells>(
  rows: R[],
  columns: Columns<string>,
): { header: R | undefined; isNamed: boolean; isDoubtful: boolean } {
  const usualWidth = usualWidthOf(rows);
  const usuallyFilled = commonest(rows.map(({ cells }) => filledIn(cells)));
  const isHeader = (row: R) => {
    const mapping = matchColumns(row.cells, columns);
    const keys = Object.keys(mapping);
    if (keys.length === 0 || missingColumns(mapping, columns).length > 0) return false;
    if (keys.some((key) => columns[key]?.chosen !== undefined)) return true;
    // Inside a table, one word that names a column is a value, and so is a word that recurs.
    const recurs = (word = '') =>
      rows.some(
        ({ cells }) => cells[row.cells.indexOf(word)] === word && cells.join() !== row.cells.join(),
      );
    return (
      !continuesTable(rows, row, usuallyFilled === 1) ||
      Object.values(mapping).filter((word) => !recurs(word)).length > 1
    );
  };
  // A title is narrower than the table under it, even a title that happens to be a column's name.
  const wide = rows.filter(({ cells }) => filledIn(cells) >= Math.min(2, usuallyFilled));
  const named = wide.find(isHeader) ?? rows.find(isHeader);
  return {
    header: named ?? wide.find(({ cells }) => cells.length >= usualWidth),
    isNamed: named !== undefined,
    isDoubtful:
      named !== undefined &&
      !isSetApart(rows, rows.indexOf(named)) &&
      Object.keys(matchColumns(named.cells, columns)).length === 1,
  };
}

export const doubtAbout = (row: number): RowIssue => ({
  row,
  message: `Row ${row} is taken for the header, and what stands above it for a title.`,
});

function tryDelimiter(head: string, delimiter: string, columns: Columns<string> | undefined) {
  const rows = parse(head, {
    ...DIALECT,
    delimiter,
    to: ROWS_TO_JUDGE_BY,
    skip_records_with_error: true,
  })
    .map((cells, index) => ({ cells: cells.slice(0, MAX_COLUMNS + 1), number: index + 1 }))
    .filter(({ cells }) => cells.some(isFilled));
  const { header, isNamed = false, isDoubtful = false } = columns ? findHeader(rows, columns) : {};

  const body = rows.filter(({ number }) => number > (header?.number ?? 0));
  const width = header?.cells.length ?? usualWidthOf(rows);
  const fitting = body.filter(({ cells }) => cells.length === width).length / (body.length || 1);
  const isTable = width > 1 && (isNamed || fitting > 0.5);
  return {
    layout: {
      delimiter,
      headerRow: header?.number ?? 0,
      headerCells: header?.cells ?? [],
      isDoubtful,
    },
    score: (isDoubtful ? 0.5 : Number(isNamed) * 4) + (isTable ? 2 : 0) + fitting,
  };
}

/**
 * Finds the delimiter and the header together, from the start of a file: the best reading is one
 * that names the wanted columns, then one whose rows are all as wide. No `columns`, no header.
 */
export function findLayout(head: string, columns?: Columns<string>, delimiter?: string): Layout {
  return (delimiter ? [delimiter] : DELIMITERS)
    .map((candidate) => tryDelimiter(head, candidate, columns))
    .reduce((best, next) => (next.score > best.score ? next : best)).layout;
}
