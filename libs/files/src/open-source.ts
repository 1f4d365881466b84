import { invalid } from '@assay/problem-details';
import { inBlocks } from './blocks';
import type { Columns } from './columns';
import { csvSource } from './csv-source';
import { Decoder, EVIDENCE_BYTES, withoutMark } from './encoding';
import { containerOf, SIGNATURE_BYTES } from './formats';
import { checkGzip, gunzip } from './inflate';
import { type JsonOptions, jsonSource, looksLikeJson } from './json-source';
import { type Source, startingWith } from './source';
import { type Bytes, type Scratch, StoredFile } from './stored-file';

export interface SourceOptions<K extends string = string> extends JsonOptions {
  columns: Columns<K>;
  /** `false`: every row of a CSV or a sheet is data, and its columns are called "1", "2" and so on. */
  header?: boolean | undefined;
  /** For a code page other than Windows-1252. A byte-order mark overrules it. */
  encoding?: string | undefined;
  /** A workbook's sheet, by name or by position from 1. */
  sheet?: string | undefined;
  /** What a compressed file may inflate to. Set it for a file that someone else sends. */
  maxBytes?: number | undefined;
}

const HEAD_SIZE = 256 * 1024;
/** A .gz file may be compressed once more on its way. */
const MAX_GZIP_LAYERS = 2;

async function* decode(bytes: Bytes, decoder: Decoder) {
  let text = '';
  for await (const chunk of inBlocks(bytes, EVIDENCE_BYTES)) {
    text += decoder.write(chunk);
    if (text.length < HEAD_SIZE) continue;
    // Half a surrogate pair waits for its other half.
    const end = /[\ud800-\udbff]$/.test(text.slice(-1)) ? -1 : text.length;
    yield text.slice(0, end);
    text = text.slice(end);
  }
  yield text + decoder.end();
}

async function textSource(bytes: Bytes, options: SourceOptions): Promise<Source> {
  const decoder = new Decoder(options.encoding);
  const text = decode(bytes, decoder);
  const head = (await text.next()).value ?? '';
  const start = withoutMark(head);
  if (start.trim() === '') throw invalid('The file is empty');
  if (/^\s*```/.test(start))
    throw invalid('The file is inside a Markdown code fence: remove the ``` lines');
  if (/^\s*\/\//.test(start) && looksLikeJson(start.replace(/^[ \t]*\/\/.*/gm, '')))
    throw invalid('The file starts with a comment, which JSON does not allow: remove it');

  const source = looksLikeJson(start)
    ? jsonSource(start, text, options.columns, options)
    : csvSource(head, text, options.header === false ? undefined : options.columns);
  return { ...source, decoder };
}

/** A file's first bytes, and all of its bytes. */
async function peek(bytes: Bytes): Promise<[start: Buffer, whole: Bytes]> {
  if (bytes instanceof StoredFile) return [await bytes.read(0, SIGNATURE_BYTES), bytes];
  const blocks = inBlocks(bytes, EVIDENCE_BYTES);
  const start = (await blocks.next()).value as Buffer;
  return [start, startingWith(start, blocks)];
}

/** Tells the formats apart by their content. The libraries of each are loaded when first needed. */
export async function openSource(
  bytes: Bytes,
  options: SourceOptions,
  scratch: Scratch,
  gzipLayers = 0,
): Promise<Source> {
  const [start, whole] = await peek(bytes);
  const container = containerOf(start);

  if (container === 'gzip') {
    if (gzipLayers === MAX_GZIP_LAYERS)
      throw invalid('The file is compressed again and again: unpack it');
    if (options.maxBytes === undefined)
      return openSource(gunzip(whole), options, scratch, gzipLayers + 1);
    const file = await scratch.store(whole);
    await checkGzip(file, options.maxBytes);
    return openSource(gunzip(file), options, scratch, gzipLayers + 1);
  }
  if (container === 'zip') {
    const { workbookSource } = await import('./workbook/workbook-source');
    return workbookSource(await scratch.store(whole), options, scratch);
  }
  if (options.sheet !== undefined)
    throw invalid('A sheet was named, but the file is not a workbook');
  if (container === 'text') return textSource(whole, options);
  const { parquetSource } = await import('./parquet/parquet-source');
  return parquetSource(await scratch.store(whole), options);
}
