import { open, stat } from 'node:fs/promises';
import { messageOf } from '@assay/problem-details';
import type { ParquetParsers } from 'hyparquet';
import { withProgress } from '../progress';
import type { Column } from './parquet-rows';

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

function lineOf(columns: Column[], row: number): string {
  const members = columns.flatMap(({ name, logical_type: type, values }) => {
    if (values[row] == null) return [];
    const json = toJson(values[row]);
    const isLocalTime = type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC;
    return `${JSON.stringify(name)}:${isLocalTime ? json.replace('Z', '') : json}`;
  });
  return `{${members.join()}}\n`;
}

/** A Parquet file as JSON Lines, so that the one reader of tables serves it too. Draws its progress. */
export async function* readParquet(path: string): AsyncGenerator<Buffer> {
  const { openParquet } = await import('./parquet-rows');
  try {
    const { rows, slices } = await openParquet(path, parsers);
    // The mark overrules --encoding.
    yield Buffer.from('\uFEFF');
    for await (const { count, columns } of withProgress(slices, rows, (slice) => slice.count))
      yield Buffer.from(Array.from({ length: count }, (_, row) => lineOf(columns, row)).join(''));
  } catch (error) {
    throw new Error(
      `${path} is damaged, or is Parquet of a kind that cannot be read: ${messageOf(error)}`,
      { cause: error },
    );
  }
}
