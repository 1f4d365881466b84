import { crc32 } from 'node:zlib';
import { tooLarge } from '@assay/problem-details';
import type { ColumnMetaData, DecodedArray, SchemaTree } from 'hyparquet';
import { assembleLists } from 'hyparquet/src/assemble.js';
import { parquetHeader } from 'hyparquet/src/column.js';
import { getMaxDefinitionLevel, getTreePath } from 'hyparquet/src/schema.js';
import type { PageHeader } from 'hyparquet/src/types.js';
import { MIB } from '../limits';
import type { StoredFile } from '../stored-file';
import { type Leaf, type Page, readDictionary, readPage, VALUE_BYTES } from './pages';
import { checkThrift, readerOf } from './thrift';
import { leafOf } from './values';

/** An entry's two levels, and its place in a dictionary. */
const LEVEL_BYTES = 6;
/** About what an entry of a list takes once it is in its row. */
const ENTRY_BYTES = 128;
const MAX_HEADER_VALUES = 1000;
const MAX_HEADER_BYTES = 16 * MIB;

/** What the columns of a row group may hold at one time. A page cannot be decoded in parts. */
export class Allowance {
  private readonly held = new Map<string, number>();
  private total = 0;

  constructor(private readonly maxBytes: number) {}

  /** Replaces what was held under that name. */
  hold(name: string, bytes: number): void {
    if (!(bytes >= 0)) throw new Error('a page has no valid size');
    this.total += bytes - (this.held.get(name) ?? 0);
    this.held.set(name, bytes);
    if (this.total > this.maxBytes)
      throw tooLarge(
        `The Parquet file has pages that inflate to more than ${this.maxBytes / MIB} MiB together: write it with smaller row groups`,
      );
  }
}

/** One leaf of the schema in one row group. */
export class ColumnChunk {
  readonly path: string[];
  private readonly leaf: Leaf;
  private readonly end: number;
  private offset: number;
  private dictionary: unknown[] = [];
  private page: Page = {
    repetition: new Uint8Array(),
    definition: new Uint8Array(),
    values: [].values(),
  };
  /** How far the page has been taken. */
  private entry = 0;

  constructor(
    private readonly file: StoredFile,
    chunk: ColumnMetaData,
    schema: SchemaTree,
    private readonly allowance: Allowance,
  ) {
    this.path = chunk.path_in_schema;
    this.leaf = leafOf(chunk, getTreePath(schema, this.path));
    this.offset = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    this.end = Math.min(file.size, this.offset + Number(chunk.total_compressed_size));
  }

  /** The next rows. Only these are built into lists, which take far more room than a page. */
  async take(count: number): Promise<DecodedArray> {
    const { schemaPath } = this.leaf.decoder;
    const defined = getMaxDefinitionLevel(schemaPath);
    const [repetition, definition, values]: [number[], number[], unknown[]] = [[], [], []];
    let rows = 0;
    // A row ends only where the next begins, since its list may go on in the next page.
    for (;;) {
      const { page } = this;
      const level = page.repetition[this.entry];
      if (level === undefined) {
        if (this.offset >= this.end) break;
        await this.decodePage();
        continue;
      }
      if (level === 0 && rows++ === count) break;
      repetition.push(level);
      definition.push(page.definition[this.entry++] as number);
      if (definition.at(-1) === defined) values.push(page.values.next().value);
      if (repetition.length % 1024 === 0) this.hold('rows', repetition.length * ENTRY_BYTES);
    }
    this.hold('rows', repetition.length * ENTRY_BYTES);
    if (rows < count) throw new Error(`the column ${this.path.join('.')} ends early`);
    return assembleLists([], definition, repetition, values, schemaPath);
  }

  private hold(what: 'dictionary' | 'page' | 'values' | 'rows', bytes: number): void {
    this.allowance.hold(`${what} ${this.path.join('.')}`, bytes);
  }

  private async decodePage(): Promise<void> {
    const header = await this.readHeader();
    const { compressed_page_size: stored, uncompressed_page_size: size, crc } = header;
    const { num_values: count = 0 } =
      header.dictionary_page_header ?? header.data_page_header ?? header.data_page_header_v2 ?? {};
    if (!(stored >= 0 && count >= 0)) throw new Error('a page has no valid size');
    const isDictionary = header.type === 'DICTIONARY_PAGE';
    const room = Math.max(stored, size) + count * (isDictionary ? VALUE_BYTES : LEVEL_BYTES);
    this.hold(isDictionary ? 'dictionary' : 'page', room);

    const bytes = await this.file.read(this.offset, (this.offset += stored));
    if (crc !== undefined && crc >>> 0 !== crc32(bytes))
      throw new Error('a page fails its checksum');
    if (count === 0) return;
    if (isDictionary) this.dictionary = readDictionary(bytes, header, this.leaf);
    else {
      this.page = readPage(bytes, header, this.leaf, this.dictionary, (more) =>
        this.hold('values', more),
      );
      this.entry = 0;
    }
  }

  /** Nothing tells how long a header is, and its statistics can make it long. */
  private async readHeader(): Promise<PageHeader> {
    for (let size = 1024; ; size *= 4) {
      const bytes = await this.file.read(this.offset, this.offset + size);
      try {
        checkThrift(bytes, MAX_HEADER_VALUES);
        const reader = readerOf(bytes);
        const header = parquetHeader(reader);
        this.offset += reader.offset;
        return header;
      } catch (error) {
        if (this.offset + size >= this.end || size >= MAX_HEADER_BYTES) throw error;
      }
    }
  }
}
