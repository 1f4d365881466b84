import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { StoredFile } from './index';
import { MIB } from './read.fixtures';

const folder = mkdtempSync(join(tmpdir(), 'stored-file-spec-'));
afterAll(() => rmSync(folder, { recursive: true }));

it.each([
  ['on disk', '.'],
  ['in memory, without a folder to write to', 'missing'],
])('an upload is kept %s, and leaves no file to find', async (_where, name) => {
  const sent = [randomBytes(200_000), Buffer.from('Zoë!')];
  const file = await StoredFile.receive(sent, join(folder, name));
  expect((await buffer(file)).equals(Buffer.concat(sent))).toBe(true);
  expect(String(await file.read(200_001, 300_000))).toBe('oë!');
  expect(file.readText(200_000, 200_004)).toBe('Zoë');
  expect(readdirSync(folder)).toEqual([]);
  await file.close();
});

it('only a small upload is kept in memory', async () => {
  await expect(
    StoredFile.receive(Array(65).fill(Buffer.alloc(MIB)), join(folder, 'missing')),
  ).rejects.toMatchObject({ status: 413, message: expect.stringContaining('no temporary folder') });
});
