import { Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import { invalid, messageOf, Problem, tooLarge } from '@assay/problem-details';
import { type Entry, fromRandomAccessReaderPromise, RandomAccessReader, type ZipFile } from 'yauzl';
import { UNPACK } from '../formats';
import { through } from '../inflate';
import { MIB } from '../limits';
import type { StoredFile } from '../stored-file';

const MAX_ENTRIES = 10_000;
const MAX_NAME_LENGTH = 1000;

export function damaged(cause: unknown): Problem {
  if (cause instanceof Problem) return cause;
  return invalid(`The workbook is damaged or cut short: ${messageOf(cause)}`);
}

class StoredFileReader extends RandomAccessReader {
  constructor(private readonly file: StoredFile) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.file.chunks(start, end), { objectMode: false });
  }
}

type Part = Pick<Entry, 'compressedSize' | 'uncompressedSize' | 'crc32'> & {
  start: number;
  isCompressed: boolean;
};

async function partOf(zip: ZipFile, entry: Entry): Promise<Part> {
  if (entry.isEncrypted()) throw invalid(`The file is a ZIP archive with a password: ${UNPACK}`);
  const { compressedSize, uncompressedSize, crc32, compressionMethod } = entry;
  const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  return { start, compressedSize, uncompressedSize, crc32, isCompressed: compressionMethod !== 0 };
}

/** The ZIP archive that a workbook is. The names of its parts ignore case. */
export class Archive {
  private constructor(
    private readonly file: StoredFile,
    private readonly parts: Map<string, Part>,
  ) {}

  static async open(file: StoredFile): Promise<Archive> {
    try {
      const zip = await fromRandomAccessReaderPromise(new StoredFileReader(file), file.size, {
        autoClose: false,
      });
      if (zip.entryCount > MAX_ENTRIES)
        throw invalid(`The file is a ZIP archive of more than ${MAX_ENTRIES} files: ${UNPACK}`);
      const parts = new Map<string, Part>();
      for await (const entry of zip.eachEntry())
        if (entry.fileNameLength <= MAX_NAME_LENGTH)
          parts.set(entry.fileName.toLowerCase(), await partOf(zip, entry));
      return new Archive(file, parts);
    } catch (error) {
      throw damaged(error);
    }
  }

  has(name: string): boolean {
    return this.parts.has(name.toLowerCase());
  }

  /**
   * Refuses parts that are too large or damaged, before a row of them is imported. Their stated
   * sizes are believed only as far as inflating them bears out. The library checks no checksum.
   */
  async check(names: string[], maxBytes: number): Promise<void> {
    if (names.reduce((sum, name) => sum + this.part(name).uncompressedSize, 0) > maxBytes)
      throw tooLarge(`The workbook inflates to more than ${maxBytes / MIB} MiB: split it`);
    for (const name of names) {
      let checksum = 0;
      for await (const chunk of this.read(name)) checksum = crc32(chunk, checksum);
      if (checksum !== this.part(name).crc32) throw damaged(`${name} fails its checksum`);
    }
  }

  async *read(name: string): AsyncGenerator<Buffer> {
    const { start, compressedSize, uncompressedSize, isCompressed } = this.part(name);
    const stored = this.file.chunks(start, start + compressedSize);
    const chunks = isCompressed ? through(stored, createInflateRaw({ chunkSize: 65_536 })) : stored;
    let size = 0;
    try {
      for await (const chunk of chunks) {
        size += chunk.length;
        if (size > uncompressedSize) throw new Error(`${name} inflates to more than it says`);
        yield chunk;
      }
    } catch (error) {
      throw damaged(error);
    }
  }

  private part(name: string): Part {
    const part = this.parts.get(name.toLowerCase());
    if (!part) throw damaged(`it has no ${name}`);
    return part;
  }
}
