import { invalid } from '@assay/problem-details';
import { IANAZone } from 'luxon';
import { describeMissing, type Mapping, matchColumns, missingColumns, quote } from './columns';
import { type DateOrder, orderShownBy } from './dates';
import { inflatesPast } from './limits';
import { openSource, type SourceOptions } from './open-source';
import { type DateRules, Row, RowError } from './row';
import { MAX_COLUMNS, type RowIssue, type Source, type SourceRow, startingWith } from './source';
import { type Bytes, Scratch } from './stored-file';

export interface TableOptions<K extends string> extends SourceOptions<K> {
  dateOrder?: DateOrder | undefined;
  /** For dates that give no UTC offset. UTC unless set. */
  timeZone?: string | undefined;
}

export interface Batch<T> {
  values: T[];
  errors: RowIssue[];
}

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
    private readonly scratch: Scratch,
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
    return this.source.decoder?.encoding ?? 'utf-8';
  }

  /** What the user should know about how the file was read. Complete after the last batch. */
  get warnings(): RowIssue[] {
    return this.source.warnings?.() ?? [];
  }

  /** Frees what was stored to read the file. Call it however the reading ended. */
  close(): Promise<void> {
    return this.scratch.close();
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
    // A workbook or Parquet holds a text once, however many rows repeat it.
    const { maxBytes = Infinity } = this.source.decoder ? {} : this.options;
    let total = 0;
    const count = () => batch.values.length + batch.errors.length;
    try {
      for await (const rows of startingWith(this.ahead, this.source.rows))
        for (const row of rows) {
          if ((total += row.size) > maxBytes) throw inflatesPast(maxBytes);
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

async function readAhead(source: Source): Promise<SourceRow[]> {
  const ahead: SourceRow[] = [];
  let size = 0;
  while (ahead.length < LOOKAHEAD.rows && size < LOOKAHEAD.size) {
    const next = await source.rows.next();
    if (next.done) break;
    ahead.push(...next.value);
    size += next.value.reduce((sum, row) => sum + row.size, 0);
  }
  return ahead;
}

/**
 * Opens CSV, TSV, JSON, JSON Lines, a workbook or Parquet, with or without gzip. A fault is a 400,
 * and a file beyond a limit of size a 413.
 */
export async function readTable<K extends string>(
  bytes: Bytes,
  options: TableOptions<K>,
): Promise<Table<K>> {
  if (options.timeZone !== undefined && !IANAZone.isValidZone(options.timeZone))
    throw invalid(`There is no time zone called ${quote(options.timeZone)}`);
  const scratch = new Scratch();
  try {
    const source = await openSource(bytes, options, scratch);
    return new Table(source, await readAhead(source), scratch, options);
  } catch (error) {
    await scratch.close();
    throw error;
  }
}

/** Lends a table to `use`, and closes it afterwards. */
export async function withTable<K extends string, T>(
  bytes: Bytes,
  options: TableOptions<K>,
  use: (table: Table<K>) => Promise<T>,
): Promise<T> {
  const table = await readTable(bytes, options);
  try {
    return await use(table);
  } finally {
    await table.close();
  }
}
