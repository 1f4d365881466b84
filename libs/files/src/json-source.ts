import { invalid, messageOf } from '@assay/problem-details';
import { inPieces } from './blocks';
import { type Columns, matchColumns } from './columns';
import { parseJsonValue } from './json-values';
import {
  MAX_COLUMNS,
  MAX_ROW_SIZE,
  type RowIssue,
  rowTooLong,
  type Source,
  type SourceRow,
  startingWith,
} from './source';

export const looksLikeJson = (head: string): boolean => /^\s*(\[\s*[{["\]]|\{\s*["'}])/.test(head);

/** So many characters around a list of rows are searched for text that the rows lack. */
const MAX_WRAPPER = 100_000;

export interface JsonOptions {
  /** How many levels a row may nest. 32 unless set. */
  maxDepth?: number;
  /** In JSON Lines, a line that is too long is one bad row, and not a fault of the whole file. */
  skipLongLines?: boolean;
  /** If the file is an object with a list under these keys, that holds the rows, and the rest is ignored. */
  rowsAt?: readonly string[];
}

export function jsonRow(json: string, number: number, { maxDepth }: JsonOptions): SourceRow {
  if (json.length > MAX_ROW_SIZE) throw rowTooLong(number);
  const row: SourceRow = { number, size: json.length, fields: new Map(), json };
  try {
    const value = parseJsonValue(json, maxDepth);
    if (typeof value !== 'object' || value === null || Array.isArray(value))
      return { ...row, fault: 'is not a JSON object' };
    const entries = Object.entries(value);
    if (entries.length > MAX_COLUMNS) return { ...row, fault: `has more than ${MAX_COLUMNS} keys` };
    return { ...row, fields: new Map(entries) };
  } catch (error) {
    return { ...row, fault: `cannot be read as JSON: ${messageOf(error).replace(/\s+/g, ' ')}` };
  }
}

async function* readLines(
  text: AsyncIterable<string>,
  options: JsonOptions,
): AsyncGenerator<SourceRow[]> {
  // A piece may end between the halves of a CRLF.
  let [unfinished, number, afterCr] = ['', 0, false];
  const toRows = (lines: string[]) =>
    lines.flatMap((line): SourceRow | [] => {
      number++;
      if (options.skipLongLines && line.length > MAX_ROW_SIZE)
        return { number, size: 0, fields: new Map(), fault: 'is longer than 2 MiB' };
      return line.trim() === '' ? [] : jsonRow(line.trim(), number, options);
    });
  for await (const chunk of text) {
    const lines = chunk.slice(Number(afterCr && chunk.startsWith('\n'))).split(/\r\n?|\n/);
    afterCr = chunk.endsWith('\r');
    // A line that is too long already need not grow.
    lines[0] = unfinished.length > MAX_ROW_SIZE ? unfinished : unfinished + (lines[0] ?? '');
    unfinished = lines.pop() ?? '';
    yield toRows(lines);
    if (unfinished.length > MAX_ROW_SIZE && !options.skipLongLines) throw rowTooLong(number + 1);
  }
  yield toRows([unfinished]);
}

/**
 * Cuts a run of JSON values apart without parsing them, so that a bad one spoils no other and each
 * keeps its source. In a list, the text starts after the opening bracket, and what follows the list
 * is added to `wrapper`.
 */
async function* readValues(
  text: AsyncIterable<string>,
  place: 'in a list' | 'in one of several lists' | 'on their own',
  options: JsonOptions,
  wrapper = { text: '' },
): AsyncGenerator<SourceRow[]> {
  let [unfinished, number, depth] = ['', 0, 0];
  let [inString, escaped, afterColon] = [false, false, false];
  for await (const chunk of text) {
    const rows: SourceRow[] = [];
    let start = 0;
    const cutAt = (end: number, next: number) => {
      const json = (unfinished + chunk.slice(start, end)).trim();
      if (json !== '') rows.push(jsonRow(json, ++number, options));
      [unfinished, start] = ['', next];
    };
    for (let at = 0; at < chunk.length; at++) {
      if (depth < 0 && place === 'in one of several lists') break;
      const char = chunk[at];
      if (depth < 0 && wrapper.text.length < MAX_WRAPPER) wrapper.text += chunk.charAt(at);
      if (escaped) escaped = false;
      else if (inString) [escaped, inString] = [char === '\\', char !== '"'];
      else if (char === '"') inString = true;
      else if (depth < 0) {
        // Only a wrapper's other members may follow the list. Any other object would be a lost row.
        if (char === '[' || (char === '{' && !afterColon))
          throw invalid(
            `The file goes on after its list of rows ends at row ${number}: put all rows in one list, and check its brackets`,
          );
        if (char?.trim()) afterColon = char === ':';
      } else if (char === '{' || char === '[') depth++;
      else if (char === ',' && depth === 0) cutAt(at, at + 1);
      else if ((char === '}' || char === ']') && --depth <= 0) cutAt(at + 1 + depth, at + 1);
    }
    if (depth >= 0) unfinished += chunk.slice(start);
    yield rows;
    if (unfinished.length > MAX_ROW_SIZE) throw rowTooLong(number + 1);
  }
  if (place === 'on their own' ? unfinished.trim() !== '' : depth >= 0)
    throw invalid(
      `The file ends too early, in row ${number + 1}: a quote or bracket is never closed`,
    );
}

/** The keys of a file that is one small object, in whichever order they come. */
function keysOf(head: string): string[] | undefined {
  try {
    return Object.keys(JSON.parse(head) as object);
  } catch {
    return undefined;
  }
}

const namesIn = (json: string): string[] =>
  [...json.matchAll(/"([^"]*)"\s*:/g)].map(([, name = '']) => name);

/** A text beside the list, such as a prefix for every question, may have been meant for its rows. */
function warningsAbout(wrapper: string): RowIssue[] {
  const names = [...wrapper.matchAll(/"([^"\\]{1,50})"\s*:\s*"[^"]/g)].map(([, name]) => name);
  const unread = [...new Set(names)].filter((name) => name !== 'version');
  if (unread.length === 0) return [];
  const listed = unread.slice(0, 10).map((name) => JSON.stringify(name));
  const message = `Only the list of rows is read, and not the texts beside it: ${listed.join(', ')}.`;
  return [{ row: 1, message }];
}

/** Where the rows begin in `[…]` or in a wrapper such as `{"data": […]}`, which names no column. */
function startOfList(head: string, columns: Columns<string>): number | undefined {
  const opening = /^\s*\[|^\s*\{[^[]*\[(?=\s*\{)/.exec(head)?.[0];
  if (!opening?.includes('{')) return opening?.length;
  const keys = keysOf(head) ?? namesIn(opening);
  const requiredAmong = (names: string[]) =>
    Object.entries(matchColumns(names, columns)).find(([key]) => columns[key]?.required)?.[1];
  const own = requiredAmong(keys);
  if (own === undefined) return opening.length;
  // The list may be named like a column, as in `{"conversations": [{"question": …}]}`.
  const firstRow = /^[^[}]*/.exec(head.slice(opening.length))?.[0] ?? '';
  return own === namesIn(opening).at(-1) && requiredAmong(namesIn(firstRow))
    ? opening.length
    : undefined;
}

/** Where the list under `path` begins, in the object that the text starts with. */
function startOfListAt(head: string, path: readonly string[]): number | undefined {
  const keys: (string | undefined)[] = [];
  let name: string | undefined;
  for (const { 0: token, index } of head.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}:]/g)) {
    if (token === '[' && keys.length === path.length && keys.every((key, at) => key === path[at]))
      return index + 1;
    if (token === '[' || token === '{') keys.push(undefined);
    else if (token === ']' || token === '}') keys.pop();
    else if (token === ':') keys[keys.length - 1] = name;
    else name = token.slice(1, -1);
    if (keys.length === 0) break;
  }
  return undefined;
}

export function jsonSource(
  head: string,
  rest: AsyncIterable<string>,
  columns: Columns<string>,
  options: JsonOptions,
): Source {
  const hasSecondRow = /^\s*\{[^\r\n]*[\r\n]\s*\{/.test(head);
  const nested = options.rowsAt && startOfListAt(head, options.rowsAt);
  const start = nested ?? (hasSecondRow ? undefined : startOfList(head, columns));
  const text = inPieces(startingWith(head.slice(start), rest));
  if (nested !== undefined)
    return { format: 'json', rows: readValues(text, 'in one of several lists', options) };
  if (start !== undefined) {
    const wrapper = { text: head.slice(0, start) };
    const rows = readValues(text, 'in a list', options, wrapper);
    return { format: 'json', rows, warnings: () => warningsAbout(wrapper.text) };
  }
  const firstLine = /\S[^\r\n]*/.exec(head)?.[0].trimEnd() ?? '';
  const isIndented = !hasSecondRow && /[{[,]$/.test(firstLine);
  return isIndented
    ? { format: 'json', rows: readValues(text, 'on their own', options) }
    : { format: 'jsonl', rows: readLines(text, options) };
}
