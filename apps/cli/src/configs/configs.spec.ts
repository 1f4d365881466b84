import { assay, useFolder } from '../cli.fixtures';

const folder = useFolder();
const good = {
  policy_version_id: '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d',
  params: { city: 'Zürich' },
};
const check = (name, content, ...flags) =>
  assay(['configs', 'check', folder.write(name, content), ...flags]);

describe('assay configs check', () => {
  it('reports on every config of an experiments file, and fails if any is invalid', async () => {
    const variants = [
      { name: 'a', config: { policy_version_id: 'v1' } },
      { name: 'b', config: good },
    ];
    const { code, stdout } = await check(
      'e.json',
      JSON.stringify({ experiments: [{ name: 'e', variants }] }, null, '\t'),
    );
    expect(code).toBe(1);
    expect(stdout).toMatch(
      /INVALID {2}e \/ a\n +'policy_version_id' must be a valid UUID, got 'v1'\nok +e \/ b\n\n1 valid, 1 invalid/,
    );
  });

  it('goes on past a line that is not JSON', async () => {
    const { stdout } = await check(
      'c.jsonl',
      `{"policy\n\n${JSON.stringify({ id: 7, config: good })}\n`,
    );
    expect(stdout).toMatch(/INVALID {2}line 1\n +Not valid JSON.*\nok +line 3/);
  });

  it('reads an array that was saved as JSON Lines', async () => {
    expect((await check('c.jsonl', JSON.stringify([good, good], null, 2))).stdout).toContain(
      '2 valid, 0 invalid',
    );
  });

  const yaml = `policy_version_id: ${good.policy_version_id}\r\nparams:\r\n  city: Zürich\r\n`;
  it.each([
    ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${yaml}`)],
    ['UTF-16', Buffer.from(`\uFEFF${yaml}`, 'utf16le')],
    ['Windows-1252', Buffer.from(yaml, 'latin1')],
  ])('reads %s', async (_name, bytes) => {
    const { code, stdout } = await check('c.yaml', bytes, '--json');
    expect([code, JSON.parse(stdout)[0].normalized_config.params]).toEqual([0, good.params]);
  });

  it.each([
    ['a: [1', /not valid YAML or JSON: .* at line 1/],
    ['{"params": {}, "params": {}}', /keys must be unique/],
    ['params: { top_p: .nan }', /"top_p" is not a finite number/],
    ['', /holds no configs/],
  ])('says what is wrong with %j', async (content, message) => {
    expect(await check('bad.yaml', content)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(message),
    });
  });
});
