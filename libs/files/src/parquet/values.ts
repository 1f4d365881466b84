// Parquet's values as the JSON that would say the same, with every digit.
import { isUtf8 } from 'node:buffer';
import type { ColumnMetaData, ParquetParsers, SchemaElement, SchemaTree } from 'hyparquet';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { RowError } from '../row';
import { MAX_ROW_SIZE } from '../source';
import type { Leaf } from './pages';

/** JSON that is passed on as it is spelt. */
class JsonText {
  constructor(readonly text: string) {}
}

const BINARY = Symbol('bytes that are not text');

const textOf = ({ buffer, byteOffset, length }: Uint8Array): string | typeof BINARY => {
  const bytes = Buffer.from(buffer, byteOffset, length);
  return isUtf8(bytes) ? bytes.toString() : BINARY;
};

function jsonOf(bytes: Uint8Array): unknown {
  const text = textOf(bytes);
  try {
    JSON.parse(text as string);
    return new JsonText(text as string);
  } catch {
    return text;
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

/** The library's own would drop microseconds, round numbers, and fail a whole page for one value. */
export const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (millis) => isoTime(millis * 1000n),
  timestampFromMicroseconds: isoTime,
  timestampFromNanoseconds: (nanos) => isoTime(nanos / 1000n),
  dateFromDays: (days) => isoTime(BigInt(days) * 86_400_000_000n).replace(/T.*/, ''),
  stringFromBytes: textOf,
  jsonFromBytes: jsonOf,
};

/** More than any writer's decimals have. */
const MAX_DECIMAL_DIGITS = 100;

function decimal(stored: unknown, scale: number): JsonText {
  const hex = stored instanceof Uint8Array ? Buffer.from(stored).toString('hex') : undefined;
  if (Math.max(scale, hex?.length ?? 0) > MAX_DECIMAL_DIGITS)
    throw new Error('a decimal has too many digits');
  const value =
    hex === undefined
      ? BigInt(stored as number)
      : BigInt.asIntN(hex.length * 4, BigInt(`0x0${hex}`));
  const digits = String(value < 0n ? -value : value).padStart(scale + 1, '0');
  const text = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  return new JsonText(value < 0n ? `-${text}` : text);
}

/** Widened to a double, the float 0.1 would read 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 6; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function finishOf({ type, converted_type, logical_type, scale }: SchemaElement): Leaf['finish'] {
  if (logical_type?.type === 'DECIMAL') return (value) => decimal(value, logical_type.scale);
  if (converted_type === 'DECIMAL') return (value) => decimal(value, scale ?? 0);
  if (logical_type?.type === 'TIMESTAMP' && !logical_type.isAdjustedToUTC)
    return (time) => (time as string).replace('Z', '');
  const unit =
    logical_type?.type === 'TIME' ? logical_type.unit : converted_type?.split('TIME_')[1];
  if (unit) {
    const nanos = { MILLIS: 1_000_000n, MICROS: 1000n }[unit] ?? 1n;
    return (time) => isoTime((BigInt(time as number) * nanos) / 1000n).slice(11, -1);
  }
  return type === 'FLOAT' ? (value) => shortestFloat(value as number) : undefined;
}

/** How the values of the column at the end of `schemaPath` are decoded. */
export function leafOf(chunk: ColumnMetaData, schemaPath: SchemaTree[]): Leaf {
  const { type, codec, path_in_schema: pathInSchema } = chunk;
  const { element } = schemaPath.at(-1) as SchemaTree;
  // The library would round a decimal to a double.
  const isDecimal = [element.converted_type, element.logical_type?.type].includes('DECIMAL');
  return {
    decoder: {
      type,
      codec,
      pathInSchema,
      schemaPath,
      parsers: PARSERS,
      element: isDecimal ? { ...element, converted_type: undefined } : element,
      utf8: !isDecimal,
    },
    finish: finishOf(element),
  };
}

function scalarJson(value: unknown): string {
  if (value instanceof Uint8Array) return scalarJson(textOf(value));
  if (value === BINARY) throw new RowError('holds bytes that are not text');
  if (value instanceof JsonText) return value.text;
  if (typeof value === 'bigint') return String(value);
  // Past 2^53 a double's last digits are made up, and the exponent says so. NaN becomes null.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    return Number.isFinite(value) ? value.toExponential() : `"${value}"`;
  return JSON.stringify(value ?? null);
}

const isScalar = (value: unknown): boolean =>
  typeof value !== 'object' ||
  value === null ||
  value instanceof JsonText ||
  value instanceof Uint8Array;

/** Stops as soon as the row is too long: a short list can repeat a long text without end. */
export function toJson(value: unknown, row: { size: number }): string {
  const counted = (json: string) => {
    if ((row.size += json.length) > MAX_ROW_SIZE) throw new RowError('is longer than 2 MiB');
    return json;
  };
  if (isScalar(value)) return counted(scalarJson(value));
  if (Array.isArray(value)) return `[${value.map((each) => toJson(each, row)).join()}]`;
  const members = Object.entries(value as object).map(
    ([name, each]) => `${counted(JSON.stringify(name))}:${toJson(each, row)}`,
  );
  return `{${members.join()}}`;
}
