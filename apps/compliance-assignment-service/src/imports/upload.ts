import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { type Bytes, StoredFile } from '@assay/files';
import { MIB } from '@assay/platform';
import { Problem } from '@assay/problem-details';

export const MAX_FILE_BYTES = 50 * MIB;
const UPLOAD_MINUTES = 5;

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

/** Receives the whole body, and lends it to `use`. */
export async function withUpload<T>(
  body: Readable | undefined,
  use: (file: StoredFile, sha256: string) => Promise<T>,
): Promise<T> {
  const file = await StoredFile.receive([]);
  const receive = async () => {
    const digest = createHash('sha256');
    for await (const chunk of (body ?? []) as Bytes) {
      digest.update(chunk);
      await file.append(chunk);
    }
    return digest.digest('hex');
  };
  try {
    return await use(file, await inTime(receive()));
  } finally {
    await file.close();
  }
}
