import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { assay, useFolder } from '../cli.fixtures';

const folder = useFolder();
let service, url;
beforeAll(async () => {
  service = spawnService('ground-truth-service', { DATABASE_URL: await createDatabase() });
  url = await service.listening;
});
afterAll(() => service.stop());

const datasets = (...args) =>
  assay(['datasets', ...args, '--url', url], { JWT_SECRET: TEST_SECRET });

describe('assay datasets', () => {
  it('imports a file under its own name, reports its bad rows, and exports it', async () => {
    const file = folder.write(
      'help desk (2).csv',
      'id;Frage;answer;status\n1;Warum?;007;approved\n2;;x;draft\n',
    );
    const rehearsal = await datasets('import', file, '--question', 'Frage', '--dry-run');
    expect(rehearsal.stdout).toContain(
      'question from "Frage", answer from "answer", id from "id".\nWould import 1 item',
    );
    expect(await datasets('import', file, '--question', 'Frage')).toEqual({
      code: 1,
      stdout: 'Imported 1 item into "help-desk-2"; 0 duplicates, 1 row rejected.\n',
      stderr: 'Row 3, column "Frage": is empty\n',
    });

    const { stdout } = await datasets('export', 'help-desk-2', '--format', 'ragas');
    expect(JSON.parse(stdout)).toEqual({
      user_input: 'Warum?',
      reference: '007',
      reference_contexts: [],
    });
    const output = join(folder.path, 'out.csv');
    expect(await datasets('export', 'help-desk-2', '-o', output)).toMatchObject({
      code: 0,
      stderr: 'Exported 1 approved item.\n',
    });
    expect(readFileSync(output, 'utf8')).toContain('"1","default","approved","Warum?","007"');
  });

  it('revises, edits, undoes and deletes', async () => {
    const load = (text, ...options) =>
      datasets(
        'import',
        folder.write('menu.csv', `id,question,answer,status\n${text}`),
        ...options,
      );
    await load('1,Why?,So.,approved\n2,How?,Thus.,draft');
    expect((await load('1,Why not?,So.,approved', '--on-conflict', 'update')).stdout).toBe(
      'Imported 0 items into "menu"; 1 item updated, 0 duplicates, 0 rows rejected.\n',
    );
    expect(
      (await datasets('edit', 'menu', '1', '{"answer": "No."}', '--if-match', '"0-0"')).code,
    ).toBe(1);
    await datasets('edit', 'menu', '1', '{"answer": "Because."}');
    const exported = await datasets('export', 'menu', '-f', 'promptfoo', '--assert', 'contains');
    expect(JSON.parse(exported.stdout)).toMatchObject({
      vars: { question: 'Why not?' },
      assert: [{ type: 'contains', value: 'Because.' }],
    });

    const [, id] = /^(\S+).* 2 added/m.exec((await datasets('imports', 'menu')).stdout);
    expect((await datasets('undo', 'menu', id)).stdout).toContain('Removed 1 item; 1 kept');
    expect(await datasets('delete', 'menu')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('its 1 item'),
    });
    expect((await datasets('delete', 'menu', '--yes')).code).toBe(0);
    expect((await datasets('imports', 'menu')).stderr).toContain('There is no dataset');
  });

  it.each([
    ['a missing file', () => ['import', 'nothing.csv'], 'there is no such file'],
    [
      'a long file without questions',
      () => ['import', folder.write('long.csv', 'x,y\n'.repeat(5_000_000))],
      'no column "question"',
    ],
    [
      'an unknown dataset',
      () => ['export', 'nothing', '-o', join(folder.path, 'nothing')],
      'There is no dataset "nothing"',
    ],
  ])('explains %s', async (_name, args, message) => {
    expect(await datasets(...args())).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
    expect(readdirSync(folder.path).filter((name) => name.startsWith('nothing'))).toEqual([]);
  });
});
