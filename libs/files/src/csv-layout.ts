import { parse } from 'csv-parse/sync';
import { type Columns, matchColumns, missingColumns } from './columns';
import { MAX_COLUMNS } from './source';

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

/** The header among a table's first filled rows, and whether it names the wanted columns. */
export function findHeader<R extends NumberedCells>(
  rows: R[],
  columns: Columns<string>,
): { header: R | undefined; isNamed: boolean } {
  const usualWidth = usualWidthOf(rows);
  const usuallyFilled = commonest(rows.map(({ cells }) => filledIn(cells)));
  const namesColumns = ({ cells }: R) => {
    const mapping = matchColumns(cells, columns);
    return Object.keys(mapping).length > 0 && missingColumns(mapping, columns).length === 0;
  };
  // A title is narrower than the table under it, even a title that happens to be a column's name.
  const wide = rows.filter(({ cells }) => filledIn(cells) >= Math.min(2, usuallyFilled));
  const named = wide.find(namesColumns) ?? rows.find(namesColumns);
  return {
    header: named ?? wide.find(({ cells }) => cells.length >= usualWidth),
    isNamed: named !== undefined,
  };
}

function tryDelimiter(head: string, delimiter: string, columns: Columns<string> | undefined) {
  const rows = parse(head, {
    ...DIALECT,
    delimiter,
    to: ROWS_TO_JUDGE_BY,
    skip_records_with_error: true,
  })
    .map((cells, index) => ({ cells: cells.slice(0, MAX_COLUMNS + 1), number: index + 1 }))
    .filter(({ cells }) => cells.some(isFilled));
  const { header, isNamed = false } = columns ? findHeader(rows, columns) : {};

  const body = rows.filter(({ number }) => number > (header?.number ?? 0));
  const width = header?.cells.length ?? usualWidthOf(rows);
  const fitting = body.filter(({ cells }) => cells.length === width).length / (body.length || 1);
  const isTable = width > 1 && (isNamed || fitting > 0.5);
  return {
    layout: { delimiter, headerRow: header?.number ?? 0, headerCells: header?.cells ?? [] },
    score: (isNamed ? 4 : 0) + (isTable ? 2 : 0) + fitting,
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
