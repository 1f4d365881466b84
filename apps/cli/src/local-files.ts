import { createWriteStream, existsSync, statSync } from 'node:fs';
import { open, rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { StoredFile } from '@assay/files';
import { messageOf } from '@assay/problem-details';

/** Lends a file to `use`. `-` is standard input, which like any pipe can be read only once. */
export async function withFile<T>(
  file: string,
  use: (bytes: StoredFile | AsyncIterable<Buffer>) => Promise<T>,
): Promise<T> {
  if (file === '-') return use(process.stdin);
  const { handle, stats } = await openFile(file);
  try {
    return await use(
      stats.isFile() ? StoredFile.of(handle, stats.size) : handle.createReadStream(),
    );
  } finally {
    await handle.close();
  }
}

async function openFile(file: string) {
  try {
    const stats = await stat(file);
    if (stats.isDirectory()) throw new Error('it is a folder');
    return { handle: await open(file), stats };
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Error(
      `Cannot read ${file}: ${isMissing ? 'there is no such file' : messageOf(error)}`,
      { cause: error },
    );
  }
}

/** A download that breaks off must not pass for a smaller set, or replace a whole one. */
async function save(chunks: AsyncIterable<Uint8Array>, file: string): Promise<void> {
  if (existsSync(file) && !statSync(file).isFile())
    return pipeline(chunks, createWriteStream(file));
  const partial = `${file}.${process.pid}.part`;
  try {
    await pipeline(chunks, createWriteStream(partial));
    await rename(partial, file);
  } catch (error) {
    await rm(partial, { force: true });
    throw new Error(`${file} was not written: ${messageOf(error)}`, { cause: error });
  }
}

/** Writes to a file, or else to standard output. Resolves to whether all of it was wanted. */
export async function writeOut(chunks: AsyncIterable<Uint8Array>, file?: string): Promise<boolean> {
  try {
    await (file === undefined ? pipeline(chunks, process.stdout) : save(chunks, file));
    return true;
  } catch (error) {
    // A reader such as `head` has seen enough.
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') return false;
    throw error;
  }
}
