import { invalid, type Problem } from '@assay/problem-details';
import type { Decoder } from './encoding';

/** One row as its format gives it, before any column is looked for. */
export interface SourceRow {
  number: number;
  /** In characters, to keep a batch small. */
  size: number;
  fields: Map<string, unknown>;
  /** The JSON that the row was parsed from, which knows how its numbers were spelt. */
  json?: string;
  /** Its `json` was made from a table's columns, whose texts may spell JSON as a CSV's do. */
  isFromColumns?: boolean;
  /** The headers whose values are no longer those of that JSON. */
  changed?: string[];
  /** In a CSV that we wrote, the headers of the cells that are an empty text and not just blank. */
  emptyTexts?: (string | undefined)[];
  /** Why the row cannot be read at all. */
  fault?: string;
}

export interface RowIssue {
  row: number;
  message: string;
}

export const FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'xlsx', 'parquet'] as const;

export interface Source {
  format: (typeof FORMATS)[number];
  /** Of the formats that are text. */
  decoder?: Decoder;
  warnings?: () => RowIssue[];
  /** Absent from JSON, where each row names its own. */
  headers?: string[];
  /** A chunk of the file at a time: an `await` for each row would cost more than parsing it. */
  rows: AsyncGenerator<SourceRow[]>;
}

export const MAX_ROW_SIZE = 2 * 1024 * 1024;
export const MAX_COLUMNS = 1000;

export const tooManyColumns = (): Problem =>
  invalid(`The file has more than ${MAX_COLUMNS} columns`);

export const rowTooLong = (number: number): Problem =>
  invalid(`Row ${number} is longer than 2 MiB, or has a quote or bracket that is never closed`);

/** No database keeps a NUL or half a surrogate pair, so they become U+FFFD. */
export const mend = (text: string): string => text.replace(/[\0\p{Cs}]/gu, '\uFFFD');

/** Puts back what was read ahead. */
export async function* startingWith<T>(first: T, rest: AsyncIterable<T>): AsyncGenerator<T> {
  yield first;
  yield* rest;
}
