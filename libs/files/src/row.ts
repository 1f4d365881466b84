import { messageOf } from '@assay/problem-details';
import { type Mapping, quote } from './columns';
import { type DateOrder, readDate } from './dates';
import { membersOf, parseJsonValue, structureIn } from './json-values';
import type { SourceRow } from './source';

const TRUE = new Set('true t yes y 1 wahr ja vrai oui verdadero sí si vero sim waar'.split(' '));
const FALSE = new Set('false f no n 0 falsch nein faux non falso não nee onwaar'.split(' '));

/** Spoils one row, and no other. */
export class RowError extends Error {}

export interface DateRules {
  timeZone: string;
  orderFor(header: string, text: string): DateOrder | undefined;
}

const isEmpty = (value: unknown): boolean =>
  value == null || (typeof value === 'string' && value.trim() === '');

/** One row, read by the keys of the wanted columns. What cannot be read throws a `RowError`. */
export class Row<K extends string> {
  private spellings?: Map<string, string>;

  constructor(
    private readonly source: SourceRow,
    private readonly mapping: Mapping<K>,
    private readonly dates: DateRules,
  ) {}

  /** As a spreadsheet or an editor shows it; in a JSON list, the position from 1. */
  get number(): number {
    return this.source.number;
  }

  /** In the file's order. A line of cells that ends early lacks the last ones. */
  get headers(): string[] {
    return [...this.source.fields.keys()];
  }

  /** The same row, for a caller that matches its columns by rules of its own. */
  under<L extends string>(mapping: Mapping<L>): Row<L> {
    return new Row(this.source, mapping, this.dates);
  }

  /** A copy in which these columns are added or replaced, or dropped where the value is `undefined`. */
  with(changes: [header: string, value: unknown][]): Row<K> {
    const fields = new Map([...this.source.fields, ...changes]);
    for (const [header] of changes) if (fields.get(header) === undefined) fields.delete(header);
    const changed = [...(this.source.changed ?? []), ...changes.map(([header]) => header)];
    return new Row({ ...this.source, fields, changed }, this.mapping, this.dates);
  }

  /** Whether the column is there at all, filled or not. */
  has(key: K): boolean {
    return this.mapping[key] !== undefined;
  }

  /** Untouched: always a string in CSV, and any value in JSON. */
  value(key: K): unknown {
    const header = this.mapping[key];
    return header === undefined ? undefined : this.source.fields.get(header);
  }

  /** As it was typed, with its spaces. A JSON number keeps its spelling. */
  exactText(key: K): string | undefined {
    const value = this.value(key);
    if (value == null || typeof value === 'string') return value ?? undefined;
    if (typeof value === 'boolean') return String(value);
    if (typeof value !== 'number') throw this.error(key, 'must be text, not a list or an object');
    return this.json(key);
  }

  /** Whether the row is a JSON object, as opposed to a line of cells. */
  get isJson(): boolean {
    return this.isTyped && !this.source.isFromColumns;
  }

  /** Whether the format tells a text from a number, as JSON and Parquet do. */
  get isTyped(): boolean {
    return this.source.json !== undefined;
  }

  /** As JSON text, with every digit that the file has. A cell is a string, and a blank one is absent. */
  json(key: K): string | undefined {
    const header = this.mapping[key];
    if (header === undefined) return undefined;
    const { changed, fields } = this.source;
    return changed?.includes(header)
      ? JSON.stringify(fields.get(header))
      : this.spelt().get(header);
  }

  /** Whether it is `""` as opposed to nothing, which only JSON and our own CSV exports tell apart. */
  isEmptyText(key: K): boolean {
    const { json, emptyTexts = [] } = this.source;
    return this.value(key) === '' && (json !== undefined || emptyTexts.includes(this.mapping[key]));
  }

  /** Trimmed, and `undefined` when blank. */
  text(key: K): string | undefined {
    return this.exactText(key)?.trim() || undefined;
  }

  requiredText(key: K): string {
    const text = this.text(key);
    if (text === undefined) throw this.error(key, 'is empty');
    return text;
  }

  /** A list or an object: as it stands in JSON, or written in a cell as JSON or by pandas. Other text stays text. */
  structured(key: K): unknown {
    const value = this.value(key);
    if (isEmpty(value)) return undefined;
    if (typeof value !== 'string') return value;
    if (/^\s*[[{]\s*(u?'|(array|np\.str_)\(|[[(]\s*['"])/.test(value))
      return structureIn(value) ?? value;
    if (!/^\s*(\[\s*["{\]]|\{\s*["}])/.test(value)) return value;
    try {
      return parseJsonValue(value);
    } catch (error) {
      const printed = structureIn(value);
      if (printed) return printed;
      throw this.error(key, `cannot be read as JSON: ${messageOf(error)}`);
    }
  }

  boolean(key: K): boolean | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const word = text.normalize().toLowerCase();
    if (TRUE.has(word) || FALSE.has(word)) return TRUE.has(word);
    throw this.error(key, `${quote(text)} is neither true nor false`);
  }

  /** An instant. A date alone is the start of that day in the table's time zone. */
  date(key: K): Date | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const order = this.dates.orderFor(this.mapping[key] ?? key, text);
    const read = readDate(text, this.dates.timeZone, order);
    if ('error' in read) throw this.error(key, `${quote(text)} ${read.error}`);
    return read.date;
  }

  /** The filled cells of the columns that nobody asked for, by header. */
  others(): Record<string, unknown> {
    const taken: unknown[] = Object.values(this.mapping);
    return Object.fromEntries(
      [...this.source.fields].filter(
        ([header, value]) => !taken.includes(header) && !isEmpty(value),
      ),
    );
  }

  /** The columns that nobody asked for, each with its header and as `json` gives it. */
  othersAsJson(): [string, string][] {
    const taken: unknown[] = Object.values(this.mapping);
    return [...this.spelt()].filter(([header]) => !taken.includes(header));
  }

  /** To throw for a rule of your own, so that all messages name row and column alike. */
  error(key: K, cause: string): RowError {
    return this.errorUnder(this.mapping[key] ?? key, cause);
  }

  errorUnder(header: string, cause: string): RowError {
    return new RowError(`Row ${this.number}, column ${quote(header)}: ${cause}`);
  }

  private spelt(): Map<string, string> {
    const { json, fields } = this.source;
    return (this.spellings ??=
      json === undefined
        ? new Map(
            [...fields]
              .filter(([, cell]) => !isEmpty(cell))
              .map(([header, cell]) => [header, JSON.stringify(cell)]),
          )
        : membersOf(json));
  }
}
