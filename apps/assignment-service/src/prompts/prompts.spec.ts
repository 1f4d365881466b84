import { randomUUID } from 'node:crypto';
import { useService } from '@assay/testing';
import { createExperiment, requestAssignments } from '../experiments/experiments.fixtures';
import { assignmentService } from '../service';

const service = useService(assignmentService);
const VERSIONS = '/api/v1/prompts/support/versions';

const get = (path, role = 'experimenter', options) => service.as(role, options).get(path);
const post = (body, path = VERSIONS, on = service) => on.as('experimenter').post(path, body);
const store = async (body, path) => (await post(body, path).expect(201)).body;

describe('a prompt version', () => {
  it.each([
    { template: '\uFEFF  Grüße, {{name}} 👋\r\n\te\u0301 "$1" \\n \u2028\n\n' },
    { template: ' ' },
    {
      messages: [
        { role: 'system', content: ' Be brief.\r\n' },
        { role: 'user', content: '{{question}}' },
      ],
    },
  ])('keeps its text exactly (%#)', async (text) => {
    const stored = await store({ ...text, note: 'First' });
    expect(stored).toEqual({
      ...text,
      id: expect.any(String),
      version: 1,
      name: 'support',
      note: 'First',
      created_at: service.clock.now().toISOString(),
      created_by: 'tester',
    });
    await get(`/api/v1/prompt-versions/${stored.id.toUpperCase()}`).expect(200, stored);
  });

  it('is numbered without gaps among racing writes, dry runs and refusals', async () => {
    const replica = await service.replica();
    const { id } = await store({ template: 'Other' }, '/api/v1/prompts/other/versions');
    const answers = await Promise.all(
      Array.from({ length: 30 }, (_, index) =>
        post(
          { template: `Text ${index}`, ...(index % 3 === 1 && { id }) },
          index % 3 === 2 ? `${VERSIONS}?dry_run=true` : VERSIONS,
          index % 2 ? service : replica,
        ),
      ),
    );
    expect(answers.map(({ status }) => status)).toEqual(Array(10).fill([201, 409, 201]).flat());
    const { body } = await get(VERSIONS);
    expect(body.data.map(({ version }) => version)).toEqual([10, 9, 8, 7, 6, 5, 4, 3, 2, 1]);
    expect(
      await service.sql(
        `SELECT FROM audit_entries WHERE tenant_id = $1 AND subject_id = 'support' AND action = 'prompt.version_added'`,
        [service.tenant],
      ),
    ).toHaveLength(10);
  });

  it.each([
    [{}, 'template'],
    [{ template: '' }, 'template'],
    [{ template: 'a\0' }, 'template'],
    [{ template: 'é'.repeat(140_000) }, 'template'],
    [{ template: 'a', messages: [{ role: 'user', content: 'a' }] }, 'messages'],
    [{ messages: [] }, 'messages'],
    [{ messages: [{ role: 'sytem', content: 'a' }] }, 'messages[0].role'],
  ])('is refused with the field at fault (%#)', async (body, field) => {
    expect((await post(body).expect(400)).body.details).toMatchObject([{ field }]);
  });

  it('needs a plain name', () =>
    post({ template: 'a' }, '/api/v1/prompts/a%20b/versions').expect(400, /must be letters/));

  it('shows a producer its text, but no name, note, author or list', async () => {
    const { id } = await store({ template: 'Hello', note: 'For the launch' });
    await get(`/api/v1/prompt-versions/${id}`, 'producer').expect(200, {
      id,
      version: 1,
      template: 'Hello',
    });
    await get('/api/v1/prompts', 'producer').expect(403);
    await get(VERSIONS, 'producer').expect(403);
    await service.as('producer').post(VERSIONS, { template: 'Mine' }).expect(403);
  });

  it('does not exist for another tenant, which may use the same name and id', async () => {
    const { id } = await store({ template: 'Ours' });
    service.tenant = randomUUID();
    await get(`/api/v1/prompt-versions/${id}`).expect(404);
    await get(VERSIONS).expect(404);
    expect((await get('/api/v1/prompts')).body.data).toEqual([]);
    expect(await store({ id, template: 'Theirs' })).toMatchObject({ id, version: 1 });
  });
});

describe('lists', () => {
  async function pagesOf(path, limit) {
    const pages = [];
    let cursor;
    do {
      const { body } = await get(path).query({ limit, cursor }).expect(200);
      pages.push(body.data);
      cursor = body.pagination.nextCursor;
    } while (cursor);
    return pages;
  }

  it('give prompts by name', async () => {
    for (const name of ['b', 'a', 'b'])
      await store({ template: 'x' }, `/api/v1/prompts/${name}/versions`);
    expect(await pagesOf('/api/v1/prompts', 1)).toMatchObject([
      [{ name: 'a', latest_version: 1 }],
      [{ name: 'b', latest_version: 2 }],
    ]);
  });

  it('end a page of long versions early, and miss none', async () => {
    for (let count = 0; count < 18; count++) await store({ template: 'x'.repeat(250_000) });
    const pages = await pagesOf(VERSIONS, 200);
    expect(pages.map((page) => [page[0].version, page.length])).toEqual([
      [18, 16],
      [2, 2],
    ]);
  });
});

describe('include_prompts', () => {
  const variant = (name, allocation, prompt_version_id) => ({
    name,
    allocation,
    config: {
      execution_strategy: 'prompt_template',
      prompt_config: { prompt_version_id, model_provider: 'other', model_name: 'small' },
    },
  });
  const promptOf = async (unit, on = service, include_prompts = true) =>
    (await requestAssignments(on, unit, { include_prompts }).expect(200)).body.assignments[0]
      .prompt;

  it('adds the prompt for a unit, a pinned tester, a batch and a winner', async () => {
    const messages = [{ role: 'system', content: 'Two' }];
    const one = { id: (await store({ template: 'One' })).id, version: 1, template: 'One' };
    const two = { id: (await store({ messages, note: 'Secret' })).id, version: 2, messages };
    await createExperiment(service, {
      variants: [variant('a', 1, one.id), variant('b', 0, two.id.toUpperCase())],
    });
    const admin = service.as('admin');
    await admin.put('/api/v1/experiments/ranker/overrides/pin', { variant_name: 'b' }).expect(200);
    expect([await promptOf('u'), await promptOf('pin')]).toEqual([one, two]);
    expect(await promptOf('u', service, false)).toBeUndefined();

    const { body } = await admin.post('/api/v1/assignments/batch', {
      units: ['new', 'pin'].map((unit_id) => ({ unit_type: 'user', unit_id })),
      requested_experiments: ['ranker'],
      include_prompts: true,
    });
    expect(body.results.map(({ assignments }) => assignments[0].prompt)).toEqual([one, two]);

    await admin.post('/api/v1/experiments/ranker/complete', { winner: 'b' }).expect(200);
    expect(await promptOf('u')).toEqual(two);
  });

  it('leaves out an id that is not stored, on every replica until it is', async () => {
    const id = randomUUID();
    const replica = await service.replica();
    await createExperiment(service, { variants: [variant('a', 1, id)] });
    expect([await promptOf('u'), await promptOf('u', replica)]).toEqual([undefined, undefined]);
    await store({ id, template: 'At last' });
    await replica.runJobs();
    expect([await promptOf('u'), await promptOf('u', replica)]).toEqual(
      Array(2).fill({ id, version: 1, template: 'At last' }),
    );
  });

  it("never gives another tenant's, even from memory", async () => {
    const { id } = await store({ template: 'Ours' });
    await createExperiment(service, { variants: [variant('a', 1, id)] });
    await promptOf('u');
    service.tenant = randomUUID();
    await createExperiment(service, { variants: [variant('a', 1, id)] });
    expect(await promptOf('u')).toBeUndefined();
    await store({ id, template: 'Theirs' });
    expect((await promptOf('u')).template).toBe('Theirs');
  });

  it('answers from memory after the first request', async () => {
    const { id } = await store({ template: 'Kept' });
    await createExperiment(service, { variants: [variant('a', 1, id)] });
    await promptOf('u');
    const lock = await service.hold('LOCK prompt_versions');
    try {
      expect((await promptOf('another')).template).toBe('Kept');
    } finally {
      await lock.release();
    }
  });

  it("counts towards the size of a batch's answer", async () => {
    const { id } = await store({ template: 'x'.repeat(200_000) });
    await createExperiment(service, { variants: [variant('a', 1, id)] });
    const batch = (include_prompts) =>
      service.as('producer').post('/api/v1/assignments/batch', {
        units: Array(100).fill({ unit_type: 'user', unit_id: 'u' }),
        requested_experiments: ['ranker'],
        include_prompts,
      });
    await batch(true).expect(413, /at most 83 units.*leave out include_prompts/);
    await batch(false).expect(200);
  });
});
