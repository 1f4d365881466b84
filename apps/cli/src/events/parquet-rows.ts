// hyparquet's own readers decode a whole row group at once, and pyarrow puts a million rows into one.
// This drives the library's decoders a page at a time.
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type ColumnMetaData,
  type DecodedArray,
  parquetMetadataAsync,
  type ParquetParsers,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { compressors as codecs, decompressLz4Raw } from 'hyparquet-compressors';
import { assembleNested } from 'hyparquet/src/assemble.js';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { getTreePath } from 'hyparquet/src/schema.js';

const ROWS_AT_ONCE = 200;

const compressors = {
  ...codecs,
  // The library fails on an empty page, which pyarrow writes for a column of nulls.
  LZ4_RAW: (bytes: Uint8Array, size: number) =>
    size === 0 ? new Uint8Array() : decompressLz4Raw(bytes, size),
};

/** One leaf of the schema in one row group. */
class ColumnChunk {
  readonly path: string[];
  private readonly decoder;
  private readonly end;
  private offset;
  private dictionary: DecodedArray | undefined;
  private rows: unknown[] = [];

  constructor(
    private readonly file: AsyncBuffer,
    chunk: ColumnMetaData,
    schema: SchemaTree,
    parsers: ParquetParsers,
  ) {
    const { type, codec, path_in_schema: pathInSchema } = chunk;
    const schemaPath = getTreePath(schema, pathInSchema);
    const { element } = schemaPath.at(-1) as SchemaTree;
    this.path = pathInSchema;
    this.decoder = { type, codec, pathInSchema, schemaPath, element, parsers, compressors };
    this.offset = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    this.end = this.offset + Number(chunk.total_compressed_size);
  }

  async take(count: number): Promise<unknown[]> {
    // One more than is wanted, since a row's list may go on in the next page.
    while (this.rows.length <= count && this.offset < this.end) await this.decodePage();
    if (this.rows.length < count) throw new Error(`the column ${this.path.join('.')} ends early`);
    return this.rows.splice(0, count);
  }

  private async decodePage(): Promise<void> {
    const header = await this.readHeader();
    const page = await this.peek(header.compressed_page_size);
    this.offset += header.compressed_page_size;
    if ((header.data_page_header ?? header.data_page_header_v2)?.num_values === 0) return;
    const { data = [] } = readPage(page, header, this.decoder, this.dictionary, this.rows, 0);
    if (header.type === 'DICTIONARY_PAGE') this.dictionary = convert(data, this.decoder);
    else if (data !== this.rows) this.rows = this.rows.concat(Array.from<unknown>(data));
  }

  /** Nothing tells how long a header is, and its statistics can make it long. */
  private async readHeader() {
    for (let size = 1024; ; size *= 16) {
      const reader = await this.peek(size);
      try {
        const header = parquetHeader(reader);
        this.offset += reader.offset;
        return header;
      } catch (error) {
        if (this.offset + size >= this.end) throw error;
      }
    }
  }

  private async peek(size: number) {
    const bytes = await this.file.slice(this.offset, Math.min(this.offset + size, this.end));
    return { view: new DataView(bytes), offset: 0 };
  }
}

/** Some rows of a top-level column. */
export type Column = SchemaElement & { values: ArrayLike<unknown> };

export async function openParquet(path: string, ownParsers: Partial<ParquetParsers>) {
  const parsers = { ...DEFAULT_PARSERS, ...ownParsers };
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  const schema = parquetSchema(metadata);

  async function take(count: number, column: SchemaTree, chunks: ColumnChunk[]): Promise<Column> {
    const { element } = column;
    const leaves = new Map<string, DecodedArray>();
    for (const chunk of chunks)
      if (chunk.path[0] === element.name) leaves.set(chunk.path.join('.'), await chunk.take(count));
    assembleNested(leaves, column, parsers);
    const values = leaves.get(element.name);
    if (!values) throw new Error(`the column ${element.name} has no data`);
    return { ...element, values };
  }

  async function* slices(): AsyncGenerator<{ count: number; columns: Column[] }> {
    for (const group of metadata.row_groups) {
      const chunks = group.columns.flatMap(({ meta_data }) =>
        meta_data ? new ColumnChunk(file, meta_data, schema, parsers) : [],
      );
      for (let left = Number(group.num_rows); left > 0; left -= ROWS_AT_ONCE) {
        const [count, columns] = [Math.min(left, ROWS_AT_ONCE), [] as Column[]];
        for (const column of schema.children) columns.push(await take(count, column, chunks));
        yield { count, columns };
      }
    }
  }
  return { rows: Number(metadata.num_rows), slices: slices() };
}
