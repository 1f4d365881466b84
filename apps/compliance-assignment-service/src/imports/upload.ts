import { createHash, randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { Problem } from '@assay/problem-details';

const UPLOAD_MINUTES = 5;
const CHUNK_BYTES = 64 * 1024;

/** It can be read more than once. */
export type FileBytes = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Unlinked at once, so that an HR export does not outlive a crash. `undefined` on a read-only disk. */
async function openScratchFile(folder: string): Promise<FileHandle | undefined> {
  const path = join(folder, `assay-upload-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600).catch(() => undefined);
  if (file) await unlink(path);
  return file;
}

async function* readBack(file: FileHandle): AsyncGenerator<Buffer> {
  for (let position = 0; ;) {
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(CHUNK_BYTES), position });
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** An upload that has stalled must not keep its tenant's turn for ever. */
function inTime<T>(arrival: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const stalled = new Promise<never>((_resolve, reject) => {
    const message = `The file did not arrive within ${UPLOAD_MINUTES} minutes`;
    timer = setTimeout(
      () => reject(new Problem(408, 'request_timeout', message)),
      UPLOAD_MINUTES * 60_000,
    );
  });
  return Promise.race([arrival, stalled]).finally(() => clearTimeout(timer));
}

/** Receives the whole body, on disk where there is one to write to, and lends it to `use`. */
export async function withUpload<T>(
  body: Readable | undefined,
  use: (bytes: FileBytes, sha256: string) => Promise<T>,
  folder = tmpdir(),
): Promise<T> {
  const file = await openScratchFile(folder);
  const held: Buffer[] = [];
  const receive = async () => {
    const digest = createHash('sha256');
    for await (const chunk of (body ?? []) as FileBytes) {
      digest.update(chunk);
      if (file) await file.appendFile(chunk);
      else held.push(chunk);
    }
    return digest.digest('hex');
  };
  try {
    const sha256 = await inTime(receive());
    return await use(file ? { [Symbol.asyncIterator]: () => readBack(file) } : held, sha256);
  } finally {
    await file?.close();
  }
}
