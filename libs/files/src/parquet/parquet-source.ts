import { setImmediate } from 'node:timers/promises';
import { invalid, messageOf, Problem, tooLarge } from '@assay/problem-details';
import {
  type DecodedArray,
  type FileMetaData,
  parquetMetadata,
  parquetSchema,
  type RowGroup,
  type SchemaTree,
} from 'hyparquet';
import { assembleNested } from 'hyparquet/src/assemble.js';
import { quote } from '../columns';
import { jsonRow } from '../json-source';
import { inflatesPast, MIB } from '../limits';
import type { SourceOptions } from '../open-source';
import { RowError } from '../row';
import {
  MAX_COLUMNS,
  MAX_ROW_SIZE,
  mend,
  type Source,
  type SourceRow,
  tooManyColumns,
} from '../source';
import type { StoredFile } from '../stored-file';
import { Allowance, ColumnChunk } from './column-chunk';
import { checkThrift } from './thrift';
import { PARSERS, toJson } from './values';

/** For a file that someone else sends. */
const LIMITS = { footerBytes: 8 * MIB, footerValues: 1_000_000, pageBytes: 64 * MIB };
const NO_LIMITS = { footerBytes: Infinity, footerValues: Infinity, pageBytes: Infinity };
const AT_ONCE = { rows: 200, values: 20_000, size: 256 * 1024 };

function unreadable(cause: unknown): Problem {
  if (cause instanceof Problem) return cause;
  return invalid(
    `The file is damaged, or is Parquet of a kind that cannot be read: ${messageOf(cause)}`,
  );
}

const chunksOf = (group: RowGroup) => group.columns.flatMap(({ meta_data }) => meta_data ?? []);
const sum = (numbers: (bigint | number)[]) =>
  numbers.reduce<number>((total, each) => total + Number(each), 0);

async function readFooter(file: StoredFile, limits: typeof LIMITS): Promise<FileMetaData> {
  const end = await file.read(Math.max(0, file.size - 8), file.size);
  if (end.toString('latin1', 4) !== 'PAR1') throw new Error('its end is missing');
  const size = end.readUInt32LE() + end.length;
  if (size > file.size) throw new Error('its footer is longer than the file');
  if (size > limits.footerBytes)
    throw tooLarge(
      `The Parquet file has a footer of more than ${limits.footerBytes / MIB} MiB: split it, or write it with larger row groups`,
    );
  const footer = await file.read(file.size - size, file.size);
  checkThrift(footer, limits.footerValues);
  return parquetMetadata(footer.buffer, { parsers: PARSERS });
}

/** The least that the rows will come to. Not every writer says how long its texts are. */
const statedSize = ({ row_groups: groups }: FileMetaData): number =>
  sum(
    groups
      .flatMap(chunksOf)
      .map(({ total_uncompressed_size: encoded, num_values: count, size_statistics: sizes }) =>
        Math.max(Number(encoded), sum([count, sizes?.unencoded_byte_array_data_bytes ?? 0])),
      ),
  );

/** A row of JSON Lines that says the same. A null is a blank cell: the column is there, and empty. */
function toRow(values: unknown[], headers: string[], number: number, options: SourceOptions) {
  const [members, length] = [[] as string[], { size: 0 }];
  for (const [at, header] of headers.entries())
    try {
      if (values[at] != null)
        members.push(`${JSON.stringify(header)}:${toJson(values[at], length)}`);
    } catch (error) {
      if (!(error instanceof RowError)) throw error;
      const fault = `${error.message}, in column ${quote(header)}`;
      return { number, size: length.size, fields: new Map(), fault };
    }
  const json = `{${members.join()}}`;
  if (json.length > MAX_ROW_SIZE)
    return { number, size: json.length, fields: new Map(), fault: 'is longer than 2 MiB' };
  const row = jsonRow(json, number, options);
  row.fields = new Map(headers.map((header) => [header, row.fields.get(header) ?? null]));
  row.isFromColumns = true;
  // The names are in the file once, so they do not count towards its limit.
  row.size = length.size + headers.length;
  return row;
}

/** Each top-level column's values, for a few rows at a time. */
async function* slicesOf(file: StoredFile, group: RowGroup, schema: SchemaTree, maxBytes: number) {
  const allowance = new Allowance(maxBytes);
  const chunks = chunksOf(group).map((chunk) => new ColumnChunk(file, chunk, schema, allowance));
  const rows = Number(group.num_rows);
  const perRow = sum(chunksOf(group).map(({ num_values }) => num_values)) / rows;
  const step = Math.max(1, Math.min(AT_ONCE.rows, Math.floor(AT_ONCE.values / perRow)));

  for (let left = rows; left > 0; left -= step) {
    const [count, leaves] = [Math.min(left, step), new Map<string, DecodedArray>()];
    for (const chunk of chunks) leaves.set(chunk.path.join('.'), await chunk.take(count));
    const columns = schema.children.map((column) => {
      assembleNested(leaves, column, PARSERS);
      const values = leaves.get(column.element.name);
      if (!values) throw new Error(`the column ${column.element.name} has no data`);
      return values;
    });
    yield { count, columns };
  }
}

function headersOf(schema: SchemaTree): string[] {
  if (schema.count > MAX_COLUMNS * 3 || schema.children.length > MAX_COLUMNS)
    throw tooManyColumns();
  const headers = schema.children.map(({ element }) => mend(element.name));
  if (headers.length === 0) throw invalid('The file is empty');
  const twice = headers.find((header, at) => headers.indexOf(header) < at);
  if (twice === undefined) return headers;
  throw invalid(`The file has two columns called ${quote(twice)}: rename or remove one`);
}

export async function parquetSource(file: StoredFile, options: SourceOptions): Promise<Source> {
  const { maxBytes = Infinity } = options;
  const limits = maxBytes < Infinity ? LIMITS : NO_LIMITS;

  async function* readRows(groups: RowGroup[], schema: SchemaTree, headers: string[]) {
    let [rows, size, number] = [[] as SourceRow[], 0, 0];
    try {
      for (const group of groups)
        for await (const { count, columns } of slicesOf(file, group, schema, limits.pageBytes))
          for (let at = 0; at < count; at++) {
            const values = columns.map((column): unknown => column[at]);
            const row = toRow(values, headers, ++number, options);
            if (rows.push(row) < AT_ONCE.rows && (size += row.size) < AT_ONCE.size) continue;
            yield rows;
            [rows, size] = [[], 0];
            await setImmediate();
          }
    } catch (error) {
      yield rows;
      throw unreadable(error);
    }
    yield rows;
  }

  try {
    const metadata = await readFooter(file, limits);
    if (statedSize(metadata) > maxBytes) throw inflatesPast(maxBytes);
    if (sum(metadata.row_groups.map(({ num_rows }) => num_rows)) !== Number(metadata.num_rows))
      throw new Error('its counts of rows disagree');
    const schema = parquetSchema(metadata);
    const headers = headersOf(schema);
    return { format: 'parquet', headers, rows: readRows(metadata.row_groups, schema, headers) };
  } catch (error) {
    throw unreadable(error);
  }
}
