import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { signToken } from '@assay/auth';
import { groundTruthApi, RunsClient, unwrap } from '@assay/client';
import { createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { assay, useFolder } from '../cli.fixtures';

const folder = useFolder();
const ids = Array.from({ length: 20 }, (_, at) => `q${at + 1}`);
const fileOf = (outputAt, more = '') =>
  folder.write(
    'run.csv',
    `id,output\n${ids.map((id, at) => `${id},${outputAt(at)}\n`).join('')}${more}`,
  );
const token = () =>
  signToken(
    { subject: 'ci', tenantId: 'demo', roles: ['curator'] },
    { secret: TEST_SECRET, now: new Date(), lifetimeSeconds: 600 },
  );

/** A judge that dislikes "Rude", and never answers about "Silence". */
const judge = createServer(async (request, response) => {
  const asked = (await json(request)).messages.at(-1).content;
  if (asked.includes('Silence')) return;
  const content = JSON.stringify({ polite: !asked.includes('Rude') });
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify({ choices: [{ message: { content } }] }));
});

let service, url;
const run = (...args) => assay([...args, '--url', url], { JWT_SECRET: TEST_SECRET });
const submit = (file, name, ...args) =>
  run('runs', 'submit', file, '-d', 'faq', '-n', name, ...args);

beforeAll(async () => {
  await once(judge.listen(0, '127.0.0.1'), 'listening');
  service = spawnService('ground-truth-service', {
    DATABASE_URL: await createDatabase(),
    JUDGE_BASE_URL: `http://127.0.0.1:${judge.address().port}/v1`,
    JUDGE_MODEL: 'mock',
  });
  url = await service.listening;
  const rows = ids.map((id) => `${id},Why ${id}?,Yes,approved`);
  await run(
    'datasets',
    'import',
    folder.write('faq.csv', `id,question,answer,status\n${rows.join('\n')}`),
  );
  expect(
    (
      await submit(
        fileOf((at) => (at < 2 ? 'No' : 'Yes')),
        'main',
      )
    ).code,
  ).toBe(0);
});
afterAll(async () => {
  await service.stop();
  judge.close().closeAllConnections();
});

it('exits with 1 on a run that is worse, and with 0 on noise', async () => {
  const worse = await submit(
    fileOf((at) => (at < 12 ? 'No' : 'yes')),
    'pr',
    '--against',
    'main',
  );
  expect(worse.code).toBe(1);
  expect(worse.stdout).toMatch(/exact +0\.900 +0\.400 +-0\.500 .* 0 +10 +0\.004 +worse/);
  expect(worse.stdout).toMatch(/q3 +exact, f1 +Yes +No\n/);
  expect(worse.stdout).toMatch(/FAIL: "pr" is worse than "main" on exact, f1\.\n$/);

  const noisy = fileOf((at) => (at > 16 ? 'No' : 'Yes'));
  const noise = await submit(noisy, 'pr', '--against', 'main', '--replace', '--json');
  expect([noise.code, JSON.parse(noise.stdout).comparison.verdict]).toEqual([0, 'not_worse']);
});

it.each([
  ['a row that was left out', ['--against', 'main'], /Row 22: the id "q1" is repeated/],
  ['a baseline that is not there', ['--against', 'mian'], /has no run "mian"/],
  ['an empty baseline', ['--against', ''], /--against is empty/],
  ['itself as its baseline', ['--against', 'odd', '--replace'], /never worse than itself/],
  ['a mistyped flag', ['--agianst', 'main'], /unknown option/],
])('exits with 2 on %s', async (_, args, message) => {
  const { code, stdout, stderr } = await submit(
    fileOf(() => 'Yes', 'q1,No'),
    'odd',
    ...args,
  );
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stdout).not.toContain('PASS');
});

it('lists, shows, compares and deletes runs, as the client does', async () => {
  const client = new RunsClient({ url, token, dataset: 'faq' });
  const rows = ids.map((id) => ({ id, output: 'No', ms: 5 }));
  const sent = await client.submit(rows, { name: 'from code', lowerIsBetter: ['ms'] });
  expect(sent.scores.ms).toMatchObject({ direction: 'lower', mean: 5 });
  expect((await client.compare('from code', 'main')).verdict).toBe('worse');
  expect((await client.items('from code', { limit: 1 })).data).toMatchObject([{ output: 'No' }]);

  expect((await run('runs', 'list', '-d', 'faq')).stdout).toMatch(/main .* 20 +0 +exact 0\.900/);
  expect((await run('runs', 'show', 'main', '-d', 'faq')).stdout).toMatch(/0\.699 to 0\.972/);
  expect((await run('runs', 'compare', 'from code', 'main', '-d', 'faq')).code).toBe(1);
  expect((await run('runs', 'delete', 'from code', '-d', 'faq')).code).toBe(0);
  await expect(client.get('from code')).rejects.toMatchObject({ status: 404 });

  await client.submit(new Blob(['id,output\nq1,Yes']), { name: 'a file' });
  expect((await client.list({ limit: 1 })).data).toMatchObject([{ name: 'a file', missing: 19 }]);
  await client.delete('a file');
});

it('waits for the judge, and does not pass a run that it has not scored', async () => {
  await unwrap(
    groundTruthApi({ url, token }).PUT('/v1/datasets/{dataset}', {
      params: { path: { dataset: 'faq' } },
      body: { rubric: [{ name: 'polite', kind: 'boolean' }], judge: { sampleRate: 0 } },
    }),
  );
  expect(
    (
      await submit(
        fileOf(() => 'Please'),
        'kind',
      )
    ).code,
  ).toBe(0);
  const rude = await submit(
    fileOf(() => 'Rude'),
    'rude',
    '--against',
    'kind',
  );
  expect([rude.code, rude.stdout]).toEqual([1, expect.stringContaining('on judge.polite.')]);
  const slow = await submit(
    fileOf(() => 'Silence'),
    'slow',
    '--against',
    'kind',
    '--wait',
    '1s',
  );
  expect([slow.code, slow.stdout]).toEqual([2, expect.stringContaining('yet to score 20 items')]);
});
