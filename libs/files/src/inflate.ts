import { Readable, type Transform } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { invalid, messageOf, Problem } from '@assay/problem-details';
import { inflatesPast, MIB } from './limits';
import type { Bytes, StoredFile } from './stored-file';

/** Holds nothing that needs closing, so a reader may stop anywhere. */
export function through(bytes: Bytes, inflater: Transform): AsyncIterable<Buffer> {
  return Readable.from(bytes, { objectMode: false })
    .on('error', (error) => inflater.destroy(error))
    .pipe(inflater.on('error', () => undefined));
}

export async function* gunzip(bytes: Bytes, chunkSize = 64 * 1024): AsyncGenerator<Buffer> {
  try {
    yield* through(bytes, createGunzip({ chunkSize }));
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw invalid(`The gzip file is damaged or cut short: ${messageOf(error)}`);
  }
}

/** Inflating is a hundred times as quick as importing, so a file is refused before it has begun. */
export async function checkGzip(file: StoredFile, maxBytes: number): Promise<void> {
  let size = 0;
  for await (const chunk of gunzip(file, MIB / 4))
    if ((size += chunk.length) > maxBytes) throw inflatesPast(maxBytes);
}
