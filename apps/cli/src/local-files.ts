import { createWriteStream, existsSync, statSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '@assay/problem-details';

/** `-` is standard input, whose size is given as 0. */
export async function openFile(
  file: string,
): Promise<{ chunks: AsyncIterable<Buffer>; size: number }> {
  if (file === '-') return { chunks: process.stdin, size: 0 };
  try {
    const handle = await open(file);
    const stats = await handle.stat();
    if (stats.isDirectory()) throw new Error('it is a folder');
    return { chunks: handle.createReadStream(), size: stats.size };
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
