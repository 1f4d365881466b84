import { invalid } from '@assay/problem-details';
import { IANAZone } from 'luxon';
import { inBlocks } from './blocks';
import {
  type Columns,
  describeMissing,
  type Mapping,
  matchColumns,
  missingColumns,
  quote,
} from './columns';
import { csvSource } from './csv-source';
import { type DateOrder, orderShownBy } from './dates';
import { Decoder, EVIDENCE_BYTES, withoutMark } from './encoding';
import { type JsonOptions, jsonSource, looksLikeJson } from './json-source';
import { type DateRules, Row, RowError } from './row';
import { MAX_COLUMNS, type Source, type SourceRow, startingWith } from './source';

export interface TableOptions<K extends string> extends JsonOptions {
  columns: Columns<K>;
  /** `false`: every row of a CSV is data, and its columns are called "1", "2" and so on. */
  header?: boolean | undefined;
  /** For a code page other than Windows-1252. A byte-order mark overrules it. */
  encoding?: string | undefined;
  dateOrder?: DateOrder | undefined;
  /** For dates that give no UTC offset. UTC unless set. */
  timeZone?: string | undefined;
}

export interface RowIssue {
  row: number;
  message: string;
}

export interface Batch<T> {
  values: T[];
  errors: RowIssue[];
}

const HEAD_SIZE = 256 * 1024;
/** How far the reader looks ahead, for the keys of JSON rows and for the order of dates. */
const LOOKAHEAD = { rows: 10_000, size: 2 * 1024 * 1024 };
const BATCH = { rows: 1000, size: 1024 * 1024 };

export class Table<K extends string> {
  readonly format: Source['format'];
  readonly headers: string[];
  readonly mapping: Mapping<K>;
  /** Why the rows cannot be read: one sentence for each required or chosen column that is absent. */
  readonly missing: string[];
  private readonly ordersShown = new Map<string, Set<DateOrder | undefined>>();
  private lastKeys = { keys: '', mapping: {} as Mapping<K> };

  constructor(
    private readonly source: Source,
    private readonly ahead: SourceRow[],
    private readonly decoder: Decoder,
    private readonly options: TableOptions<K>,
  ) {
    const { columns } = options;
    this.format = source.format;
    this.headers =
      source.headers ??
      [...new Set(ahead.flatMap((row) => [...row.fields.keys()]))].slice(0, MAX_COLUMNS);
    this.mapping = matchColumns(this.headers, columns);
    // With no readable row to take keys from, the rows' own faults say more than "no such column".
    this.missing =
      this.headers.length === 0
        ? []
        : missingColumns(this.mapping, columns).map((key) =>
            describeMissing(key, columns[key], this.headers),
          );
  }

  /** As far as the file has been read. */
  get encoding(): string {
    return this.decoder.encoding ?? 'utf-8';
  }

  /** The first rows as text, a cell for each header, to show to someone choosing columns. */
  preview(count: number): { row: number; cells: string[] }[] {
    const show = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));
    return this.ahead.slice(0, count).map(({ number, fields }) => ({
      row: number,
      cells: this.headers.map((header) => show(fields.get(header) ?? '')),
    }));
  }

  /** The rows that were read ahead, to settle what no single row shows. They come in `batches` too. */
  sample(): Row<K>[] {
    const dates = { timeZone: 'UTC', orderFor: () => undefined };
    return this.ahead.map((row) => new Row(row, this.mappingOf(row), dates));
  }

  /**
   * Reads the file to its end, once. A `RowError` from `read` is reported with its batch; a fault
   * that hides the rest of the file is thrown as a 400, after the rows before it.
   */
  async *batches<T>(read: (row: Row<K>) => T): AsyncGenerator<Batch<T>> {
    if (this.missing[0]) throw invalid(this.missing[0]);
    const dates: DateRules = {
      timeZone: this.options.timeZone ?? 'UTC',
      orderFor: (header, text) => this.options.dateOrder ?? this.orderShown(header, text),
    };
    // A CSV spells its headers once, but each value made from a row may repeat them.
    const headersSize = this.source.headers?.join('').length ?? 0;
    let [batch, size]: [Batch<T>, number] = [{ values: [], errors: [] }, 0];
    const count = () => batch.values.length + batch.errors.length;
    try {
      for await (const rows of startingWith(this.ahead, this.source.rows))
        for (const row of rows) {
          try {
            if (row.fault) throw new RowError(`Row ${row.number} ${row.fault}`);
            batch.values.push(read(new Row(row, this.mappingOf(row), dates)));
          } catch (error) {
            if (!(error instanceof RowError)) throw error;
            batch.errors.push({ row: row.number, message: error.message });
          }
          size += row.size + headersSize;
          if (count() < BATCH.rows && size < BATCH.size) continue;
          yield batch;
          [batch, size] = [{ values: [], errors: [] }, 0];
        }
    } catch (error) {
      if (count() > 0) yield batch;
      throw error;
    }
    if (count() > 0) yield batch;
  }

  /** JSON rows may differ in their keys, but seldom do. */
  private mappingOf({ json, fields }: SourceRow): Mapping<K> {
    if (json === undefined) return this.mapping;
    const headers = [...fields.keys()];
    const keys = headers.join('\0');
    if (keys !== this.lastKeys.keys)
      this.lastKeys = { keys, mapping: matchColumns(headers, this.options.columns) };
    return this.lastKeys.mapping;
  }

  /** A date's own order, or else that of its column, if the dates seen there all agree. */
  private orderShown(header: string, text: string): DateOrder | undefined {
    const shown =
      this.ordersShown.get(header) ??
      new Set(this.ahead.map(({ fields }) => orderShownBy(String(fields.get(header)).trim())));
    const own = orderShownBy(text);
    this.ordersShown.set(header, shown.add(own));
    shown.delete(undefined);
    return own ?? (shown.size === 1 ? [...shown][0] : undefined);
  }
}

async function* decode(bytes: AsyncIterable<Buffer> | Iterable<Buffer>, decoder: Decoder) {
  let text = '';
  for await (const chunk of inBlocks(bytes, EVIDENCE_BYTES)) {
    text += decoder.write(chunk);
    if (text.length < HEAD_SIZE) continue;
    // Half a surrogate pair waits for its other half.
    const end = /[\ud800-\udbff]$/.test(text.slice(-1)) ? -1 : text.length;
    yield text.slice(0, end);
    text = text.slice(end);
  }
  yield text + decoder.end();
}

/** Opens CSV, TSV, JSON or JSON Lines, telling them apart by their content. Faults are 400s. */
export async function readTable<K extends string>(
  bytes: AsyncIterable<Buffer> | Iterable<Buffer>,
  options: TableOptions<K>,
): Promise<Table<K>> {
  if (options.timeZone !== undefined && !IANAZone.isValidZone(options.timeZone))
    throw invalid(`There is no time zone called ${quote(options.timeZone)}`);
  const decoder = new Decoder(options.encoding);
  const text = decode(bytes, decoder);
  const head = (await text.next()).value ?? '';
  const start = withoutMark(head);
  if (start.trim() === '') throw invalid('The file is empty');
  if (/^\s*```/.test(start))
    throw invalid('The file is inside a Markdown code fence: remove the ``` lines');
  if (/^\s*\/\//.test(start) && looksLikeJson(start.replace(/^[ \t]*\/\/.*/gm, '')))
    throw invalid('The file starts with a comment, which JSON does not allow: remove it');

  const source = looksLikeJson(start)
    ? jsonSource(start, text, options.columns, options)
    : csvSource(head, text, options.header === false ? undefined : options.columns);

  const ahead: SourceRow[] = [];
  let size = 0;
  while (ahead.length < LOOKAHEAD.rows && size < LOOKAHEAD.size) {
    const next = await source.rows.next();
    if (next.done) break;
    ahead.push(...next.value);
    size += next.value.reduce((sum, row) => sum + row.size, 0);
  }
  return new Table(source, ahead, decoder, options);
}
