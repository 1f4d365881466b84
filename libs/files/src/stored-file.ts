import { randomUUID } from 'node:crypto';
import { readSync } from 'node:fs';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tooLarge, unavailable } from '@assay/problem-details';
import { MIB } from './limits';

export type Bytes = AsyncIterable<Buffer> | Iterable<Buffer>;

const CHUNK_BYTES = 64 * 1024;
const MAX_IN_MEMORY = 64 * MIB;

/** Bytes that can be read more than once, and in any order. */
export class StoredFile {
  size = 0;
  /** In all, for a progress bar. */
  bytesRead = 0;
  private memory = Buffer.alloc(0);

  private constructor(private readonly handle: FileHandle | undefined) {}

  /** A file that is on disk already. */
  static of(handle: FileHandle, size: number): StoredFile {
    return Object.assign(new StoredFile(handle), { size });
  }

  /** Keeps `bytes` in a scratch file, or in memory if the folder cannot be written to. */
  static async receive(bytes: Bytes, folder = tmpdir()): Promise<StoredFile> {
    const path = join(folder, `assay-upload-${randomUUID()}`);
    const handle = await open(path, 'wx+', 0o600).catch(() => undefined);
    const file = new StoredFile(handle);
    try {
      // At once, so that an HR export does not outlive a crash.
      if (handle) await unlink(path);
      for await (const chunk of bytes) await file.append(chunk);
      return file;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  async append(chunk: Buffer): Promise<void> {
    if (this.handle)
      await this.handle.appendFile(chunk).catch((error: unknown) => {
        throw unavailable('The file could not be kept in the temporary folder', error);
      });
    else if (this.size + chunk.length > MAX_IN_MEMORY)
      throw tooLarge(
        `The file needs more than ${MAX_IN_MEMORY / MIB} MiB, and there is no temporary folder to write it to: split it, or set TMPDIR`,
      );
    else {
      // The system gives it memory only as it is filled.
      if (this.size === 0) this.memory = Buffer.allocUnsafeSlow(MAX_IN_MEMORY);
      chunk.copy(this.memory, this.size);
    }
    this.size += chunk.length;
  }

  /** In a buffer of its own, which is shorter than was asked for if the file ends first. */
  async read(start: number, end: number): Promise<Buffer<ArrayBuffer>> {
    const buffer = Buffer.alloc(Math.max(0, Math.min(end, this.size) - start));
    if (this.handle) await this.handle.read(buffer, 0, buffer.length, start);
    else if (buffer.length > 0) this.memory.copy(buffer, 0, start, end);
    this.bytesRead += buffer.length;
    return buffer;
  }

  /** For many short texts, where waiting for a thread would take far longer than reading. */
  readText(start: number, end: number): string {
    if (!this.handle) return this.memory.toString('utf8', start, end);
    const buffer = Buffer.allocUnsafe(end - start);
    return buffer.toString('utf8', 0, readSync(this.handle.fd, buffer, 0, buffer.length, start));
  }

  async *chunks(start = 0, end = this.size): AsyncGenerator<Buffer> {
    for (let at = start; at < Math.min(end, this.size); at += CHUNK_BYTES)
      yield await this.read(at, Math.min(at + CHUNK_BYTES, end));
  }

  [Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    return this.chunks();
  }

  async close(): Promise<void> {
    await this.handle?.close();
  }
}

/** The files that are stored in order to read one table. */
export class Scratch {
  private readonly files: StoredFile[] = [];

  /** A file that is stored already stays its owner's. */
  async store(bytes: Bytes): Promise<StoredFile> {
    if (bytes instanceof StoredFile) return bytes;
    const file = await StoredFile.receive(bytes);
    this.files.push(file);
    return file;
  }

  async close(): Promise<void> {
    for (const file of this.files.splice(0)) await file.close();
  }
}
