// hyparquet's own readers decode a whole row group at once, and pyarrow puts a million rows into one.
// This drives the library's decoders a page at a time, and believes no size that the page states.
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as decompressZstd } from 'fzstd';
import type { Compressors, DecodedArray, Encoding, SchemaTree } from 'hyparquet';
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors';
import { convert } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage } from 'hyparquet/src/datapage.js';
import { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import type { ColumnDecoder, PageHeader } from 'hyparquet/src/types.js';
import { readerOf } from './thrift';

/** Snappy is left to the library's JavaScript: its WebAssembly never gives memory back. */
const CODECS: Compressors = {
  GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size }),
  BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size }),
  ZSTD: (bytes, size) => decompressZstd(bytes, new Uint8Array(size)),
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};

/** About what a decoded value takes beyond its own bytes. */
export const VALUE_BYTES = 48;
/** A multiple of eight, since booleans are packed into bytes. */
const VALUES_AT_ONCE = 256;

export interface Leaf {
  decoder: ColumnDecoder;
  /** Applied to each value that the library has converted. */
  finish?: (value: unknown) => unknown;
}

/** An entry is a value, a null or an empty list. Its two levels place it in its row. */
export interface Page {
  /** 0 starts a row. */
  repetition: Uint8Array;
  /** The column's highest marks the entries that have a value. */
  definition: Uint8Array;
  /** Decoded as they are asked for, where the encoding allows. */
  values: Iterator<unknown>;
}

const bitsFor = (max: number): number => 32 - Math.clz32(max);

/**
 * Parquet's mix of repeated and bit-packed runs. The library's reader writes a run to its stated
 * end, so five damaged bytes can exhaust the heap.
 */
function readRuns<T extends Uint8Array | Uint32Array>(
  bytes: Uint8Array,
  width: number,
  into: T,
): T {
  if (width > 32) throw new Error('a page has numbers of more than 32 bits');
  const reader = readerOf(bytes);
  const bitsAt = (start: number) => {
    let value = 0;
    for (let at = (start + width - 1) >> 3; at >= start >> 3; at--)
      value = value * 256 + reader.view.getUint8(reader.offset + at);
    return Math.floor(value / (1 << (start & 7))) % 2 ** width;
  };
  for (let filled = 0; width > 0 && filled < into.length;) {
    const header = readVarInt(reader);
    const [isPacked, count] = [header & 1, header >>> 1];
    const end = Math.min(into.length, filled + (isPacked ? count * 8 : count));
    if (isPacked) for (let at = filled; at < end; at++) into[at] = bitsAt((at - filled) * width);
    else into.fill(bitsAt(0), filled, end);
    reader.offset += isPacked ? count * width : Math.ceil(width / 8);
    filled = end;
  }
  return into;
}

/** Splits off a section that starts with its length. */
function section(bytes: Uint8Array): [section: Uint8Array, rest: Uint8Array] {
  const end = 4 + readerOf(bytes).view.getUint32(0, true);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

const inflate = (bytes: Uint8Array, size: number, { decoder }: Leaf): Uint8Array =>
  size === 0 ? new Uint8Array() : decompressPage(bytes, size, decoder.codec, CODECS);

function converted(stored: DecodedArray, { decoder, finish }: Leaf): unknown[] {
  const values: ArrayLike<unknown> = convert(stored, decoder);
  return finish ? Array.from(values, finish) : Array.from(values);
}

function* plainValues(bytes: Uint8Array, count: number, leaf: Leaf): Generator {
  const [reader, { type, element }] = [readerOf(bytes), leaf.decoder];
  for (let left = count; left > 0; left -= VALUES_AT_ONCE)
    yield* converted(
      readPlain(reader, type, Math.min(left, VALUES_AT_ONCE), element.type_length),
      leaf,
    );
}

function* dictionaryValues(bytes: Uint8Array, count: number, dictionary: unknown[]): Generator {
  for (const at of readRuns(bytes.subarray(1), bytes[0] ?? 0, new Uint32Array(count))) {
    if (at >= dictionary.length) throw new Error('a value is missing from its dictionary');
    yield dictionary[at];
  }
}

/**
 * How many bytes a page's texts take over from the texts before them. It also refuses the blocks of
 * no size on which the library would loop for ever.
 */
function checkDeltas(bytes: Uint8Array, count: number, encoding: Encoding): number {
  const checkBlocks = (start: number) => {
    const reader = readerOf(bytes.subarray(start));
    const [size, parts] = [readVarInt(reader), readVarInt(reader)];
    if (!(parts > 0 && size >= parts)) throw new Error('a page has blocks of no size');
  };
  checkBlocks(0);
  if (encoding !== 'DELTA_BYTE_ARRAY') return 0;
  const [reader, prefixes] = [readerOf(bytes), new Int32Array(count)];
  deltaBinaryUnpack(reader, count, prefixes);
  checkBlocks(reader.offset);
  return prefixes.reduce((sum, length) => sum + Math.abs(length), 0);
}

function otherValues(bytes: Uint8Array, count: number, encoding: Encoding, leaf: Leaf): unknown[] {
  if (encoding === 'RLE')
    return Array.from(readRuns(section(bytes)[0], 1, new Uint8Array(count)), Boolean);
  // The library takes a column at the root that cannot be null to have no levels before its values.
  const element = { ...leaf.decoder.element, repetition_type: 'REQUIRED' as const };
  const schemaPath: SchemaTree[] = [{ element, children: [], count: 1, path: [] }];
  const header = { num_values: count, encoding } as Parameters<typeof readDataPage>[1];
  return converted(readDataPage(bytes, header, { ...leaf.decoder, schemaPath }).dataPage, leaf);
}

export function readDictionary(bytes: Uint8Array, header: PageHeader, leaf: Leaf): unknown[] {
  const page = inflate(bytes, header.uncompressed_page_size, leaf);
  return [...plainValues(page, header.dictionary_page_header?.num_values ?? 0, leaf)];
}

/** A page's repetition levels, definition levels and values, which its two versions lay out differently. */
function sectionsOf(bytes: Uint8Array, header: PageHeader, leaf: Leaf, maxLevels: number[]) {
  const { uncompressed_page_size: size, data_page_header_v2: second } = header;
  if (second) {
    const middle = second.repetition_levels_byte_length;
    const end = middle + second.definition_levels_byte_length;
    const rest = bytes.subarray(end);
    return {
      levels: [bytes.subarray(0, middle), bytes.subarray(middle, end)],
      rest: second.is_compressed === false ? rest : inflate(rest, size - end, leaf),
    };
  }
  let rest = inflate(bytes, size, leaf);
  const levels = maxLevels.map((max) => {
    let own: Uint8Array = new Uint8Array();
    if (max > 0) [own, rest] = section(rest);
    return own;
  });
  return { levels, rest };
}

/** `reserve` is told of the room that the values need beyond the page's own, and may refuse it. */
export function readPage(
  bytes: Uint8Array,
  header: PageHeader,
  leaf: Leaf,
  dictionary: unknown[],
  reserve: (bytes: number) => void,
): Page {
  const described = header.data_page_header ?? header.data_page_header_v2;
  if (!described) throw new Error('a page is of no known kind');
  const { num_values: entries, encoding } = described;
  const { schemaPath } = leaf.decoder;
  const maxLevels = [getMaxRepetitionLevel(schemaPath), getMaxDefinitionLevel(schemaPath)];
  const { levels, rest } = sectionsOf(bytes, header, leaf, maxLevels);
  const [repetition, definition] = maxLevels.map((max, at) =>
    readRuns(levels[at] as Uint8Array, bitsFor(max), new Uint8Array(entries)),
  ) as [Uint8Array, Uint8Array];
  const count = definition.reduce((sum, level) => sum + Number(level === maxLevels[1]), 0);

  const valuesOf = (): Iterator<unknown> => {
    if (count === 0) return [].values();
    if (encoding === 'PLAIN') return plainValues(rest, count, leaf);
    if (encoding.endsWith('_DICTIONARY')) return dictionaryValues(rest, count, dictionary);
    const copied = encoding.startsWith('DELTA') ? checkDeltas(rest, count, encoding) : 0;
    reserve(copied + count * VALUE_BYTES);
    return otherValues(rest, count, encoding, leaf).values();
  };
  return { repetition, definition, values: valuesOf() };
}
