import { useService } from '@assay/testing';
import { assignmentService } from '../service';
import {
  change,
  createExperiment,
  experiment,
  move,
  POLICY,
  requestAssignments,
  split,
} from './experiments.fixtures';

const service = useService(assignmentService);
const api = () => service.as('experimenter');
const PATH = '/api/v1/experiments';
const withParams = (params) => ({
  variants: [{ name: 'a', allocation: 1, config: { policy_version_id: POLICY, params } }],
});

describe('creating an experiment', () => {
  it('fills in ids and defaults, and reads back the same', async () => {
    const created = await createExperiment(service, {
      status: undefined,
      variants: split({ a: 0.3333, b: 0.3333, c: 0.3333 }),
    });
    const id = expect.stringMatching(/^[\da-f-]{36}$/);
    expect(created).toMatchObject({
      id,
      status: 'draft',
      traffic: 1,
      unit_type: 'user',
      variants: [{ id, name: 'a' }, { id }, { id }],
    });
    await api().get(`${PATH}/ranker`).expect(200, created);
  });

  it('keeps keys such as __proto__ as data', async () => {
    const params = '{"__proto__":{"a":1},"constructor":2}';
    await createExperiment(service, withParams(JSON.parse(params)));
    expect((await api().get(`${PATH}/ranker`)).text).toContain(params);
  });

  it.each([
    [{ name: 'a/b' }, 'name', /must be letters/],
    [{ unit_type: [] }, 'unit_type', /at least 1 item/],
    [{ traffic: 1.5 }, 'traffic', /at most 1/],
    [{ traffic: null }, 'traffic', /not be null/],
    [{ trafic: 1 }, 'trafic', /not a known field/],
    [{ start_at: '2026-02-30T00:00:00Z' }, 'start_at', /does not exist/],
    [
      { start_at: '2026-02-02T00:00:00Z', end_at: '2026-02-01T00:00:00Z' },
      'end_at',
      /after start_at/,
    ],
    [{ variants: split({ a: 0.5, b: 0.4 }) }, 'variants', /sum to 1, got 0.9/],
    [{ variants: [...split({ a: 1 }), ...split({ a: 1 })] }, 'variants', /"a" is used twice/],
    [
      { variants: split({ a: 0.5, b: 0.5 }).map((variant) => ({ ...variant, id: POLICY })) },
      'variants',
      /is used twice/,
    ],
    [{ variants: [null] }, 'variants', /item 1 must be an object/],
    [{ variants: [{ name: 'a', config: {} }] }, 'variants[0].allocation', /required/],
    [withParams([]), 'variants[0].config', /^'params' must be an object$/],
    [withParams({ stop: '\0' }), 'variants[0].config.params.stop', /NUL/],
    [withParams({ seed: 2 ** 60 }), 'variants[0].config.params.seed', /as a string/],
  ])('refuses %j, and writes nothing', async (fields, field, error) => {
    const { body } = await api().post(PATH, experiment(fields)).expect(400);
    expect(body.details).toEqual([{ field, error: expect.stringMatching(error) }]);
    expect((await api().get(PATH)).body.data).toEqual([]);
  });

  it('refuses a name or an id that is taken, in a dry run too', async () => {
    const { id } = await createExperiment(service);
    await api().post(`${PATH}?dry_run=true`, experiment()).expect(409, /named/);
    await api()
      .post(PATH, experiment({ id, name: 'other' }))
      .expect(409, /the id/);
  });
});

describe('changing an experiment', () => {
  it('matches variants by name, and keeps their ids, order and other fields', async () => {
    const { variants } = await createExperiment(service);
    const { body } = await change(service, {
      variants: [...split({ third: 0.3 }), { name: 'control', allocation: 0.2 }],
    }).expect(200);
    expect(body.variants).toEqual([
      { ...variants[0], allocation: 0.2 },
      variants[1],
      expect.objectContaining({ name: 'third' }),
    ]);
    await api().get(`${PATH}/ranker`).expect(200, body);
  });

  it('leaves it as it was when the result would be invalid, or in a dry run', async () => {
    const created = await createExperiment(service);
    await change(service, { traffic: 0.5, variants: [{ name: 'control', config: {} }] }).expect(
      400,
      /Config must have/,
    );
    await change(service, { variants: [{ name: 'contrl', allocation: 0.5 }] }).expect(
      400,
      /required for a new variant/,
    );
    await change(service, { variants: [{ name: 'control', id: POLICY }] }).expect(
      400,
      /cannot be changed/,
    );
    await change(service, { traffic: 0.5 }, 'ranker?dry_run=true').expect(200, /"traffic":0.5/);
    await api().get(`${PATH}/ranker`).expect(200, created);
  });

  it('removes a variant from a draft only', async () => {
    await createExperiment(service, { status: 'draft', variants: split({ a: 1, b: 0, c: 0 }) });
    await change(service, { variants: [{ name: 'b', remove: true }] }).expect(200);
    await move(service, 'activate');
    await change(service, { variants: [{ name: 'c', remove: true }] }).expect(
      409,
      /allocation to 0/,
    );
  });

  it('loses neither of two changes made at once', async () => {
    await createExperiment(service);
    await Promise.all([
      change(service, { traffic: 0.5 }),
      change(service, { description: 'both' }),
    ]);
    expect((await api().get(`${PATH}/ranker`)).body).toMatchObject({
      traffic: 0.5,
      description: 'both',
    });
  });

  it('ends with completion, but for its description', async () => {
    await createExperiment(service, { status: 'completed' });
    await change(service, { traffic: 0.5 }).expect(409);
    await change(service, { description: 'Treatment won.' }).expect(200);
  });
});

it.each([
  ['draft', ['active', 409, 409]],
  ['active', [409, 'paused', 'completed']],
  ['paused', ['active', 409, 'completed']],
  ['completed', [409, 409, 409]],
])('from %s, activate, pause and complete give %j', async (status, expected) => {
  const results = [];
  for (const name of ['activate', 'pause', 'complete']) {
    await createExperiment(service, { name, status });
    results.push((await move(service, name, name)).body.status);
  }
  expect(results).toEqual(expected);
});

it('records who changed what, and nothing for a change that changes nothing', async () => {
  await createExperiment(service);
  service.clock.advance({ minutes: 1 });
  await service
    .as('experimenter', { subject: 'editor' })
    .patch(`${PATH}/ranker`, { traffic: 0.25 });
  await change(service, { traffic: 0.25, variants: split({ control: 0.5 }) }).expect(200);
  await move(service, 'pause');

  const first = (await api().get(`${PATH}/ranker/history?limit=2`)).body;
  expect(first.data).toMatchObject([
    { action: 'paused', changes: [{ field: 'status', from: 'active', to: 'paused' }] },
    {
      action: 'updated',
      actor: 'editor',
      at: service.clock.now().toISOString(),
      changes: [{ field: 'traffic', from: 1, to: 0.25 }],
    },
  ]);
  const second = (
    await api().get(`${PATH}/ranker/history`).query({ cursor: first.pagination.nextCursor })
  ).body;
  expect(second).toMatchObject({ data: [{ action: 'created' }], pagination: { nextCursor: null } });
});

it('lists by name, in pages and by status', async () => {
  for (const name of ['c', 'a', 'd', 'b'])
    await createExperiment(service, { name, status: name === 'b' ? 'draft' : 'active' });
  const first = (await api().get(`${PATH}?status=active&limit=2`)).body;
  const second = (
    await api().get(`${PATH}?status=active&limit=2&cursor=${first.pagination.nextCursor}`)
  ).body;
  expect([first, second].map(({ data }) => data.map(({ name }) => name))).toEqual([
    ['a', 'c'],
    ['d'],
  ]);
});

it.each([
  [JSON.stringify({ policy_version_id: POLICY }), []],
  ['{}', ["Config must have 'execution_strategy' or 'policy_version_id'"]],
  ['null', ['Config must be an object, got null']],
  ['"text"', ['Config must be an object, got string']],
  [
    `${'{"a":'.repeat(8000)}1${'}'.repeat(8000)}`,
    ['Config must not be nested more than 32 levels deep'],
  ],
])('gives any JSON a verdict on /configs/validate (%#)', async (config, errors) => {
  const { body } = await api().post('/api/v1/configs/validate', config).expect(200);
  expect(body).toMatchObject({ is_valid: errors.length === 0, errors });
});

describe('two editors', () => {
  it('who start from one version: the second is refused, also when they race', async () => {
    await createExperiment(service);
    const { body, headers } = await api().get(`${PATH}/ranker`);
    expect(headers.etag).toBe(body.etag);
    const answers = await Promise.all(
      [0.2, 0.4, 0.6].map((traffic) => change(service, { traffic }).set('if-match', body.etag)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412]);
    const winner = answers.find(({ ok }) => ok).body;
    expect((await api().get(`${PATH}/ranker`)).body).toEqual(winner);
    await move(service, 'complete')
      .set('if-match', body.etag)
      .expect(412)
      .expect('etag', winner.etag);
  });

  it('can each ask to create an override, and never to replace one', async () => {
    await createExperiment(service);
    const pin = (variant_name) =>
      api().put(`${PATH}/ranker/overrides/u`, { variant_name }).set('if-none-match', '*');
    await pin('control').expect(200);
    await pin('treatment').expect(412, /exists already/);
  });

  it('can send back the etag that they read in a body, where it has no effect', async () => {
    await createExperiment(service);
    await change(service, { traffic: 0.5, etag: '"old"' }).expect(200);
  });
});

it('refuses a dry-run flag in the body of a route that would pass over it', async () => {
  await createExperiment(service);
  await api()
    .post(`${PATH}/ranker/complete`, { dry_run: true })
    .expect(400, /query string/);
  expect((await api().get(`${PATH}/ranker`)).body.status).toBe('active');
});

it.each([
  ['{"seed":9007199254740993}', false],
  ['{"seed":9007199254740991}', true],
  ['{"seed":1e999}', false],
  ['{"stop":"\\u0000"}', false],
  ['{"\\ud800":1}', false],
])('agrees with configs/validate about the params %s', async (params, isValid) => {
  const config = `{"policy_version_id":"${POLICY}","params":${params}}`;
  const verdict = await api().post('/api/v1/configs/validate', config).expect(200);
  const created = await api().post(
    PATH,
    `{"name":"e","unit_type":"user","variants":[{"name":"a","allocation":1,"config":${config}}]}`,
  );
  expect([verdict.body.is_valid, created.ok]).toEqual([isValid, isValid]);
});

it('serves a legacy config with a null flow_config in a form that validates', async () => {
  const config = { policy_version_id: POLICY, flow_config: null };
  await createExperiment(service, { variants: [{ name: 'a', allocation: 1, config }] });
  const { assignments } = (await requestAssignments(service, 'u')).body;
  const verdict = await api().post('/api/v1/configs/validate', assignments[0].config);
  expect(verdict.body).toMatchObject({ is_valid: true, errors: [] });
});
