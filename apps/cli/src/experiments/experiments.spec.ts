import { join } from 'node:path';
import { ApiClient, createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { stringify } from 'yaml';
import { Api } from '../api';
import { assay, useFolder } from '../cli.fixtures';
import { plan } from './plan';
import { PromptPlanner } from './prompt-plan';

const folder = useFolder();
let service;
beforeAll(async () => {
  service = spawnService('assignment-service', { DATABASE_URL: await createDatabase() });
});
afterAll(() => service.stop());

const config = { policy_version_id: '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d' };
const split = (shares) =>
  Object.entries(shares).map(([name, allocation]) => ({ name, allocation, config }));
const experiment = (name, fields = {}) => ({
  name,
  unit_type: 'user',
  variants: split({ a: 0.5, b: 0.5 }),
  ...fields,
});

const applyFile = async (file, ...flags) =>
  assay(['experiments', 'apply', file, '--url', await service.listening, ...flags], {
    JWT_SECRET: TEST_SECRET,
  });

const apply = (experiments, ...flags) =>
  applyFile(folder.write('experiments.yaml', stringify({ experiments })), ...flags);

let admin;
beforeAll(async () => {
  const url = await service.listening;
  admin = new ApiClient(() => url, { subject: 'other', tenantId: 'demo', roles: ['admin'] });
});
const read = async (name) => (await admin.get(`/api/v1/experiments/${name}`)).body;

describe('assay experiments apply', () => {
  it('changes nothing in a dry run, or when run twice', async () => {
    const file = [
      experiment('twice', { unit_type: ['user'], start_at: '2026-01-01T02:00:00+02:00' }),
    ];
    expect((await apply(file, '--dry-run')).stdout).toContain('Dry run: 1 to create');
    expect((await apply(file)).stdout).toContain('1 created');
    expect(await apply(file)).toMatchObject({
      code: 0,
      stdout: '= twice\n\n0 created, 0 updated, 1 unchanged\n',
    });
  });

  it('does not overwrite what someone changes between its plan and its write', async () => {
    const url = await service.listening;
    await apply([experiment('raced')]);
    const api = new Api(url, { authorization: `Bearer ${admin.token}` });
    const planned = await plan(api, experiment('raced', { traffic: 0.5 }), new PromptPlanner(api));
    await admin.patch('/api/v1/experiments/raced', { description: 'Theirs' }).expect(200);
    await expect(planned.carryOut()).rejects.toThrow('The experiment has changed');
    await admin.get('/api/v1/experiments/raced').expect(/Theirs/);
  });

  it('shows the difference and makes it, status and omitted fields included', async () => {
    await apply([experiment('changed', { traffic: 0.1 })]);
    const changed = [
      experiment('changed', { status: 'active', variants: split({ a: 0.2, c: 0.8 }) }),
    ];
    const { stdout } = await apply(changed);
    for (const line of [
      'status: "draft" → "active"',
      'traffic: 0.1 → 1',
      'a.allocation: 0.5 → 0.2',
      'b.allocation: 0.5 → null',
      'c.allocation: 0.8',
    ]) {
      expect(stdout).toContain(line);
    }
    expect((await apply(changed)).stdout).toContain('1 unchanged');
  });

  it('applies none if any is refused, and names each cause', async () => {
    await apply([experiment('ordered')]);
    const { code, stderr } = await apply([
      experiment('fine'),
      experiment('typo', { trafic: 1 }),
      experiment('ordered', { variants: split({ b: 0.5, a: 0.5 }) }),
    ]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/typo: trafic: is not a known field\n.*ordered: variants: their order/);
    expect((await apply([experiment('fine')], '--dry-run')).stdout).toContain('1 to create');
  });

  it('refuses a file that gives two experiments one id', async () => {
    const id = config.policy_version_id;
    expect((await apply([experiment('one', { id }), experiment('two', { id })])).stderr).toContain(
      `has the id ${id} twice`,
    );
  });

  it('says so once when the token is refused', async () => {
    const { stderr } = await apply([experiment('a'), experiment('b')], '--token', 'wrong');
    expect(stderr).toBe('assay: Invalid or missing authentication token\n');
  });
});

describe('the options of a running experiment', () => {
  it('go back to their defaults when omitted, unless they record what happened', async () => {
    const variants = split({ a: 0.4, b: 0.4, c: 0.2 });
    const plain = experiment('options', { status: 'active', variants });
    const analysis_start = '2026-01-01T00:00:00.000Z';
    await apply([
      { ...plain, exposure_event_type: 'seen', segments: ['os'], cuped: true, analysis_start },
    ]);
    const { stdout } = await apply([
      { ...plain, variants: variants.with(2, { ...variants[2], disabled: true }) },
    ]);
    for (const line of [
      'exposure_event_type: "seen" → null',
      'segments: ["os"] → []',
      'cuped: true → false',
      'c.disabled: false → true',
    ])
      expect(stdout).toContain(line);
    expect((await apply([plain])).stdout).toContain('1 unchanged');
    expect(await read('options')).toMatchObject({
      analysis_start,
      variants: [{}, {}, { disabled: true }],
    });
  });

  it('are not sent to a service that does not know them', async () => {
    const { exposure_event_type, segments, cuped, winner, analysis_start, ...old } = (
      await admin.post('/api/v1/experiments', experiment('old', { status: 'active' }))
    ).body;
    const api = { find: async () => old, send: jest.fn(async () => old) };
    const planFor = (fields) => plan(api, experiment('old', fields), new PromptPlanner(api));
    expect((await planFor()).action).toBe('unchanged');
    expect(JSON.stringify(api.send.mock.calls)).not.toMatch(/exposure|segments|cuped/);
    await expect(planFor({ status: 'completed', winner: 'a' })).rejects.toThrow('has no winners');
  });

  it('include a winner to complete it with', async () => {
    await apply([experiment('won', { status: 'active' })]);
    const won = (winner) => [experiment('won', { status: 'completed', winner })];
    expect((await apply(won('c'))).stderr).toContain('won: winner: must be one of: a, b');
    expect((await apply(won('b'))).stdout).toContain('winner: null → "b"');
    for (const winner of ['b', undefined])
      expect((await apply(won(winner))).stdout).toContain('1 unchanged');
    expect(await read('won')).toMatchObject({ status: 'completed', winner: 'b' });
  });

  it('say whether a new config restarts the analysis', async () => {
    const withTop = (top, fields) => [
      experiment('restart', {
        status: 'active',
        variants: [{ name: 'a', allocation: 1, config: { ...config, params: { top } } }],
        ...fields,
      }),
    ];
    await apply(withTop(1));
    expect((await apply(withTop(2))).stdout).toContain(
      'analysis_start: null → now (the config of a changes, so the analysis restarts)',
    );
    expect((await apply(withTop(2))).stdout).toContain('1 unchanged');
    const { analysis_start } = await read('restart');
    expect((await apply(withTop(3, { analysis_start }))).stdout).toContain('does not restart');
    expect(await read('restart')).toMatchObject({ analysis_start });
  });
});

describe("a variant's prompt", () => {
  const prompt_config = { model_provider: 'other', model_name: 'small' };
  // One object for all, which YAML writes as an anchor.
  const shared = { execution_strategy: 'prompt_template', prompt_config };
  const prompted = (name, ...prompts) =>
    experiment(name, {
      variants: prompts.map((prompt, index) => ({
        name: 'abc'[index],
        allocation: 1 / prompts.length,
        config: shared,
        prompt,
      })),
    });
  const versionsOf = async (name) =>
    (await admin.get(`/api/v1/prompts/${name}/versions`)).body.data;
  const idsOf = async (name) =>
    (await read(name)).variants.map((variant) => variant.config.prompt_config.prompt_version_id);

  it('is stored once, and not by a dry run, which shows the changed lines', async () => {
    const file = (line) => [prompted('text', { template: `Hello\n${line}\nBye` })];
    expect((await apply(file('One'), '--dry-run')).stdout).toContain('text.a version 1 (new)');
    expect(await versionsOf('text.a')).toBeUndefined();
    await apply(file('One'));
    expect((await apply(file('One'))).stdout).toBe('= text\n\n0 created, 0 updated, 1 unchanged\n');
    expect((await apply(file('Two'), '--dry-run')).stdout).toContain(
      'a.prompt: text.a version 1 → text.a version 2 (new)\n      - One\n      + Two\n\n',
    );
    await apply(file('Two'));
    await apply(file('One'));
    const versions = await versionsOf('text.a');
    expect([versions.length, await idsOf('text')]).toEqual([2, [versions[1].id]]);
  });

  it('shares a version by name, and takes messages from files', async () => {
    const messages = [{ role: 'system', content: 'Be brief.' }];
    folder.write('system.txt', 'Be brief.');
    folder.write('chat.json', JSON.stringify(messages));
    await apply([
      prompted('first', { name: 'chat', messages, note: 'Why' }, { name: 'chat', template: 'Hi' }),
      prompted(
        'second',
        { name: 'chat', file: 'chat.json' },
        { name: 'chat', messages: [{ role: 'system', file: 'system.txt' }] },
      ),
    ]);
    const [two, one, ...more] = await versionsOf('chat');
    expect([one, more]).toMatchObject([{ messages, note: 'Why' }, []]);
    expect([await idsOf('first'), await idsOf('second')]).toEqual([
      [one.id, two.id],
      [one.id, one.id],
    ]);
  });

  it('keeps the id in use if that has the same text', async () => {
    const { body } = await admin.post('/api/v1/prompts/by-hand/versions', { template: 'Same' });
    const withId = {
      ...shared,
      prompt_config: { ...prompt_config, prompt_version_id: body.id.toUpperCase() },
    };
    await apply([experiment('kept', { variants: [{ name: 'a', allocation: 1, config: withId }] })]);
    expect((await apply([prompted('kept', { template: 'Same' })])).stdout).toContain('1 unchanged');
  });

  it('is the same however its file was saved', async () => {
    const template = 'Grüße\n日本語\n';
    const utf16 = Buffer.from(`\uFEFF${template}`, 'utf16le');
    const saved = [
      `\uFEFF${template.replaceAll('\n', '\r\n')}`,
      utf16,
      Buffer.from(utf16).swap16(),
    ];
    const prompts = saved.map((bytes, index) => {
      folder.write(`${index}.txt`, bytes);
      return { name: 'saved', file: `${index}.txt` };
    });
    await apply([prompted('saved', ...prompts)]);
    expect(await versionsOf('saved')).toMatchObject([{ template }]);
  });

  it('is refused with its place and cause, and then none is stored', async () => {
    folder.write('latin.txt', Buffer.from('Grüße', 'latin1'));
    folder.write('other.json', '{"text": "Hi"}');
    const refused = [
      [{ file: 'missing.txt' }, 'there is no such file'],
      [{ file: 'latin.txt' }, '"Grüße" may be misread: save it as UTF-8'],
      [{ file: 'other.json' }, 'must hold a list of messages'],
      ['short.txt', 'exactly one of'],
      [{ template: 'a', nots: 'b' }, 'nots is not a known field'],
      [{ messages: [{ role: 'sytem', content: 'a' }] }, 'role: must be one of'],
    ];
    const { stderr } = await apply([
      prompted('good', { template: 'Fine' }),
      ...refused.map(([prompt], index) => prompted(`bad${index}`, prompt)),
    ]);
    refused.forEach(([, cause], index) =>
      expect(stderr).toMatch(new RegExp(`bad${index}: variants\\[0\\]\\.prompt.*${cause}`)),
    );
    expect(await versionsOf('good.a')).toBeUndefined();
  });

  it('is refused in an experiments file whose code page is a guess', async () => {
    const text = stringify({ experiments: [prompted('latin', { template: 'Grüße' })] });
    const { code, stderr } = await applyFile(
      folder.write('latin.yaml', Buffer.from(text, 'latin1')),
    );
    expect([code, stderr]).toEqual([1, expect.stringContaining('"Grüße" may be misread')]);
  });

  it('works in the example, which `configs check` accepts too', async () => {
    const example = join(__dirname, '../../../../examples/experiments.yaml');
    expect((await applyFile(example)).stdout).toContain('1 created');
    expect((await assay(['configs', 'check', example])).stdout).toContain('2 valid, 0 invalid');
  });
});
