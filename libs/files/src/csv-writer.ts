import { stringify } from 'csv-stringify/sync';

export type CsvCell = string | number | boolean | Date | null | undefined;

/** Without it Excel reads UTF-8 as the local code page. */
const BYTE_ORDER_MARK = '\uFEFF';
const CHUNK_SIZE = 64 * 1024;

/** Text that already has apostrophes before the sign gets one more, so that the guard can be undone. */
const LOOKS_LIKE_FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

const guard = (text: string): string => (LOOKS_LIKE_FORMULA.test(text) ? `'${text}` : text);

export const unguard = (text: string): string =>
  text.startsWith("'") && LOOKS_LIKE_FORMULA.test(text) ? text.slice(1) : text;

/** In anyone else's file, a leading apostrophe is part of the text. */
export const isOwnExport = (head: string): boolean => head.startsWith(`${BYTE_ORDER_MARK}"`);

/** The places of the cells in an exported line that are `""`. A `null` is written with no quotes. */
export const emptyTextsIn = (line: string): number[] =>
  line
    .replace(/"[^"]*"/g, (quoted) => (quoted === '""' ? quoted : 'x'))
    .split(',')
    .flatMap((cell, index) => (cell.trim() === '""' ? [index] : []));

const toLines = (rows: (readonly CsvCell[])[]): string =>
  stringify(rows, {
    record_delimiter: '\r\n',
    // Where Excel splits on semicolons, an unquoted `a;=1+1` would start a cell with a formula.
    quoted_string: true,
    cast: { string: guard, boolean: String, date: (date) => date.toISOString() },
  });

/** CSV that Excel opens correctly and in which no text is a formula, in chunks to stream. */
export async function* writeCsv(
  headers: readonly string[],
  rows: AsyncIterable<readonly CsvCell[]> | Iterable<readonly CsvCell[]>,
): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + toLines([headers]);
  const pending: (readonly CsvCell[])[] = [];
  let size = 0;
  for await (const row of rows) {
    pending.push(row);
    for (const cell of row) size += typeof cell === 'string' ? cell.length + 3 : 8;
    if (size < CHUNK_SIZE) continue;
    yield toLines(pending.splice(0));
    size = 0;
  }
  if (pending.length > 0) yield toLines(pending);
}
