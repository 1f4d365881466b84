// hyparquet's own readers decode a whole row group at once, and pyarrow puts a million rows into one.
// This drives the library's decoders a page at a time, and believes no size that the page states.
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as decompressZstd } from 'fzstd';
import type { Compressors, DecodedArray, Encoding, SchemaTree } from 'hyparquet';
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors';
import { convert } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage } from 'hyparquet/src/datapage.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import type { ColumnDecoder, PageHeader } from 'hyparquet/src/types.js';

/** Snappy is left to the library's JavaScript: its WebAssembly never gives memory back. */
const CODECS: Compressors = {
  GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size }),
  BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size }),
  ZSTD: (bytes, size) => decompressZstd(bytes, new Uint8Array(size)),
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};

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
  values: ArrayLike<unknown>;
}

export const readerOf = (bytes: Uint8Array) => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
  offset: 0,
});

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

function readValues(bytes: Uint8Array, count: number, encoding: Encoding, leaf: Leaf) {
  const { decoder, finish } = leaf;
  // The library takes a column at the root that cannot be null to have no levels before its values.
  const element = { ...decoder.element, repetition_type: 'REQUIRED' as const };
  const schemaPath: SchemaTree[] = [{ element, children: [], count: 1, path: [] }];
  const header = { num_values: count, encoding } as Parameters<typeof readDataPage>[1];
  const { dataPage } = readDataPage(bytes, header, { ...decoder, schemaPath });
  const values: DecodedArray = convert(dataPage, decoder);
  return finish ? Array.from<unknown, unknown>(values, finish) : values;
}

export function readDictionary(bytes: Uint8Array, header: PageHeader, leaf: Leaf) {
  const page = inflate(bytes, header.uncompressed_page_size, leaf);
  return readValues(page, header.dictionary_page_header?.num_values ?? 0, 'PLAIN', leaf);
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

export function readPage(
  bytes: Uint8Array,
  header: PageHeader,
  leaf: Leaf,
  dictionary: ArrayLike<unknown> = [],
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

  const valuesOf = (): ArrayLike<unknown> => {
    if (count === 0) return [];
    if (encoding === 'RLE')
      return Array.from(readRuns(section(rest)[0], 1, new Uint8Array(count)), Boolean);
    if (!encoding.endsWith('_DICTIONARY')) return readValues(rest, count, encoding, leaf);
    return Array.from(readRuns(rest.subarray(1), rest[0] ?? 0, new Uint32Array(count)), (at) => {
      if (at >= dictionary.length) throw new Error('a value is missing from its dictionary');
      return dictionary[at];
    });
  };
  return { repetition, definition, values: valuesOf() };
}
