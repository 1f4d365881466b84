import { hash, randomBytes } from 'node:crypto';
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { withUpload } from './upload';

it.each([
  ['on disk', '.', 64 * 1024],
  ['in memory, without a folder to write to', 'missing', 200_000],
])('an upload is kept %s, and leaves no file to find', async (_where, name, longestChunk) => {
  const folder = await mkdtemp(join(tmpdir(), 'upload-spec-'));
  const sent = [randomBytes(200_000), randomBytes(7)];
  const whole = hash('sha256', Buffer.concat(sent));
  const use = async (bytes, sha256) => {
    const chunks = await Readable.from(bytes).toArray();
    return {
      sha256,
      read: hash('sha256', Buffer.concat(chunks)),
      longestChunk: Math.max(...chunks.map(({ length }) => length)),
      files: await readdir(folder),
    };
  };
  const seen = await withUpload(Readable.from(sent), use, join(folder, name));
  await rm(folder, { recursive: true });
  expect(seen).toEqual({ sha256: whole, read: whole, longestChunk, files: [] });
});
