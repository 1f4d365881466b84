import { open, stat } from 'node:fs/promises';
import { messageOf } from '@assay/problem-details';
import type { DecodedArray, ParquetParsers, RowGroup, SchemaElement } from 'hyparquet';

/** How much of a row group is decoded at once. Other writers put a million rows into one. */
const WINDOW = { rows: 50_000, bytes: 16 * 1024 * 1024 };
const CHUNK_SIZE = 64 * 1024;

/** A pipe is not looked into, since that would take its first bytes away. */
export async function isParquet(file: string): Promise<boolean> {
  if (file === '-' || !(await stat(file).catch(() => undefined))?.isFile()) return false;
  const handle = await open(file);
  const { buffer } = await handle.read(Buffer.alloc(4)).finally(() => handle.close());
  return buffer.toString() === 'PAR1';
}

/** A value of Parquet's JSON type, which is passed on digit for digit. */
class JsonText {
  constructor(private readonly text: string) {}

  get onOneLine(): string {
    try {
      JSON.parse(this.text);
      return this.text.replace(/[\r\n]/g, ' ');
    } catch {
      return JSON.stringify(this.text);
    }
  }
}

function isoTime(micros: bigint): string {
  const rest = ((micros % 1000n) + 1000n) % 1000n;
  const date = new Date(Number((micros - rest) / 1000n));
  if (Number.isNaN(date.getTime())) return String(micros);
  const time = date.toISOString();
  return rest === 0n
    ? time.replace('.000', '')
    : `${time.slice(0, -1)}${String(rest).padStart(3, '0')}Z`;
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** The library's own would drop microseconds, round numbers, and fail a whole page for one value. */
const parsers: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (millis) => isoTime(millis * 1000n),
  timestampFromMicroseconds: isoTime,
  timestampFromNanoseconds: (nanos) => isoTime(nanos / 1000n),
  dateFromDays: (days) => isoTime(BigInt(days) * 86_400_000_000n).replace(/T.*/, ''),
  stringFromBytes: (bytes?: Uint8Array) => bytes && decoder.decode(bytes),
  jsonFromBytes: (bytes?: Uint8Array) => bytes && new JsonText(decoder.decode(bytes)),
};

function toJson(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  // Past 2^53 a double's last digits are made up, and the exponent says so. NaN becomes null.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    return Number.isFinite(value) ? value.toExponential() : `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  if (value instanceof JsonText) return value.onOneLine;
  if (Array.isArray(value)) return `[${value.map(toJson).join()}]`;
  const members = Object.entries(value).map(
    ([name, each]) => `${JSON.stringify(name)}:${toJson(each)}`,
  );
  return `{${members.join()}}`;
}

type Column = SchemaElement & { values: DecodedArray };

function lineOf(columns: Column[], row: number): string {
  const members = columns.flatMap(({ name, logical_type: type, values }) => {
    if (values[row] == null) return [];
    const json = toJson(values[row]);
    const isLocalTime = type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC;
    return `${JSON.stringify(name)}:${isLocalTime ? json.replace('Z', '') : json}`;
  });
  return `{${members.join()}}\n`;
}

function* windowsOf(groups: RowGroup[]): Generator<{ rowStart: number; rowEnd: number }> {
  let rowStart = 0;
  for (const group of groups) {
    const [rows, bytes] = [Number(group.num_rows), Number(group.total_byte_size)];
    const step = Math.ceil(rows / Math.ceil(Math.max(rows / WINDOW.rows, bytes / WINDOW.bytes)));
    for (const end = rowStart + rows; rowStart < end; rowStart = Math.min(rowStart + step, end))
      yield { rowStart, rowEnd: Math.min(rowStart + step, end) };
  }
}

/** Some lines of JSON, and how many. */
export interface Lines {
  bytes: Buffer;
  count: number;
}

/** A Parquet file as JSON Lines, so that the one reader of tables serves it too. */
export async function readParquet(
  path: string,
): Promise<{ rows: number; lines: AsyncIterable<Lines> }> {
  const { asyncBufferFromFile, parquetScan, parquetSchema } = await import('hyparquet');
  const { compressors: codecs, decompressLz4Raw } = await import('hyparquet-compressors');
  const compressors = {
    ...codecs,
    // The library fails on an empty page, which pyarrow writes for a column of nulls.
    LZ4_RAW: (bytes: Uint8Array, size: number) =>
      size === 0 ? new Uint8Array() : decompressLz4Raw(bytes, size),
  };
  const unreadable = (error: unknown): never => {
    throw new Error(
      `${path} is damaged, or is Parquet of a kind that cannot be read: ${messageOf(error)}`,
      { cause: error },
    );
  };
  const file = await asyncBufferFromFile(path);
  const scan = await parquetScan({ file, compressors, parsers }).catch(unreadable);
  const elements = parquetSchema(scan.metadata).children.map(({ element }) => element);

  async function* readLines(): AsyncGenerator<Lines> {
    for (const window of windowsOf(scan.metadata.row_groups)) {
      const columns: Column[] = [];
      for (const element of elements) {
        const values = await scan.readColumn({ column: element.name, ...window }).catch(unreadable);
        columns.push({ ...element, values });
      }
      for (let row = 0, rows = window.rowEnd - window.rowStart; row < rows;) {
        let [text, count] = ['', 0];
        for (; row < rows && text.length < CHUNK_SIZE; row++, count++) text += lineOf(columns, row);
        yield { bytes: Buffer.from(text), count };
      }
    }
  }
  return { rows: Number(scan.metadata.num_rows), lines: readLines() };
}
