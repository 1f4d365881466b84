import { useService } from '@assay/testing';
import { OFREPProvider } from '@openfeature/ofrep-provider';
import { OpenFeature } from '@openfeature/server-sdk';
import {
  change,
  createExperiment,
  move,
  outcome,
  requestAssignments,
} from '../experiments/experiments.fixtures';
import { assignmentService } from '../service';

const service = useService(assignmentService);
const units = Array.from({ length: 60 }, (_, index) => `unit-${index}`);
const aVariant = expect.stringMatching(/^(control|treatment)$/);

describe('targeting', () => {
  it('admits new units by their context, and keeps those that it has admitted', async () => {
    await createExperiment(service, {
      targeting: { platform: { $in: ['ios'] }, app_version: { $vgte: '1.9' } },
    });
    const context = { platform: 'ios', app_version: '1.10.0' };
    expect([
      await outcome(service, 'u'),
      await outcome(service, 'u', { context: { ...context, app_version: 'dev' } }),
    ]).toEqual(['not_targeted', 'not_targeted']);
    const first = await outcome(service, 'u', { context });
    await change(service, { targeting: { platform: 'web' } }).expect(200);
    expect([first, await outcome(await service.replica(), 'u')]).toEqual([aVariant, first]);
  });

  it('is checked on save', async () => {
    await createExperiment(service);
    await change(service, { targeting: { age: { $over: 18 } } }).expect(
      400,
      /targeting: age.\$over is not a known operator/,
    );
  });
});

describe('a layer', () => {
  const both = { requested_experiments: ['a', 'b'] };
  const namesFor = async (instance, unit, fields = both) =>
    (await requestAssignments(instance, unit, fields)).body.assignments
      .map(({ experiment_name }) => experiment_name)
      .join();
  const create = (name, fields) =>
    createExperiment(service, {
      id: `00000000-0000-4000-8000-00000000000${name}`,
      name,
      layer: 'prompt',
      ...fields,
    });

  it('gives each unit one of its experiments, and shares the units out', async () => {
    await Promise.all([create('a'), create('b')]);
    const names = await Promise.all(units.map((unit) => namesFor(service, unit)));
    expect(new Set(names)).toEqual(new Set(['a', 'b']));
    expect(names.filter((name) => name === 'a').length).toBeCloseTo(30, -1.3);
  });

  it("keeps a unit out of a later experiment until the unit's own is completed", async () => {
    await create('a');
    await Promise.all(units.map((unit) => namesFor(service, unit)));
    await create('b');
    await move(service, 'pause', 'a');
    expect(new Set(await Promise.all(units.map((unit) => namesFor(service, unit))))).toEqual(
      new Set(['']),
    );
    await move(service, 'complete', 'a');
    expect(await namesFor(service, units[0])).toBe('b');
  });

  it('holds when two replicas race to give a unit different experiments', async () => {
    await Promise.all([
      create('a', { targeting: { wants: 'a' } }),
      create('b', { targeting: { wants: 'b' } }),
    ]);
    const replica = await service.replica();
    const race = (unit) =>
      Promise.all(
        [
          [service, 'a'],
          [replica, 'b'],
          [service, 'b'],
        ].map(([instance, wants]) => namesFor(instance, unit, { ...both, context: { wants } })),
      );
    for (const names of await Promise.all(units.map(race)))
      expect(new Set(names.filter(Boolean)).size).toBe(1);
  });

  it('can be joined by a draft only', async () => {
    await createExperiment(service);
    await change(service, { layer: 'prompt' }).expect(409);
  });
});

it('pins a tester over targeting and a stored variant, on every replica, until unpinned', async () => {
  await createExperiment(service);
  const api = service.as('experimenter');
  const path = '/api/v1/experiments/ranker/overrides';
  const replica = await service.replica();
  const stored = await outcome(replica, 'tester');
  const variant_name = stored === 'control' ? 'treatment' : 'control';

  await api
    .put(`${path}/tester`, { variant_name: 'other' })
    .expect(400, /one of: control, treatment/);
  const pinned = await api.put(`${path}/tester`, { variant_name }).expect(200);
  expect(pinned.body).toEqual({ unit_id: 'tester', variant_name, etag: pinned.headers.etag });
  await replica.runJobs();
  expect(await outcome(replica, 'tester')).toBe(variant_name);
  await change(service, { targeting: { staff: true } }).expect(200);
  expect([await outcome(service, 'tester'), (await api.get(path)).body.data]).toEqual([
    variant_name,
    [pinned.body],
  ]);

  await api.delete(`${path}/tester`).expect(204);
  await api.delete(`${path}/tester`).expect(404);
  expect(await outcome(service, 'tester')).toBe(stored);
  expect((await api.get('/api/v1/experiments/ranker/history')).body.data[0].changes).toEqual([
    { field: 'overrides.tester', from: variant_name, to: null },
  ]);
});

describe('OpenFeature', () => {
  const FLAGS = '/ofrep/v1/evaluate/flags';
  const evaluate = (path, context) => service.as('producer').post(FLAGS + path, { context });
  afterAll(() => OpenFeature.close());

  it("gives its own provider the variants of POST /assignments, and otherwise the caller's default", async () => {
    await createExperiment(service, { unit_type: 'household', targeting: { plan: 'pro' } });
    await OpenFeature.setProviderAndWait(
      new OFREPProvider({
        baseUrl: service.url,
        headers: [['authorization', `Bearer ${service.as('producer').token}`]],
      }),
    );
    const details = (key, context) =>
      OpenFeature.getClient().getObjectDetails(key, { fallback: true }, context);
    for (const targetingKey of units.slice(0, 10)) {
      const flag = await details('ranker', { targetingKey, plan: 'pro' });
      const [{ variant_name, config, variant_id }] = (
        await requestAssignments(service, targetingKey, { unit_type: 'household' })
      ).body.assignments;
      expect(flag).toMatchObject({
        variant: variant_name,
        value: config,
        reason: 'SPLIT',
        flagMetadata: { variant_id },
      });
    }
    expect((await details('ranker', { targetingKey: 'free' })).value).toEqual({ fallback: true });
    expect(await details('missing', { targetingKey: 'u' })).toMatchObject({
      errorCode: 'FLAG_NOT_FOUND',
    });
  });

  it.each([
    ['{"context":', 'PARSE_ERROR'],
    ['{}', 'TARGETING_KEY_MISSING'],
    ['{"context":[]}', 'INVALID_CONTEXT'],
    ['{"context":{"targetingKey":"\\u0000"}}', 'INVALID_CONTEXT'],
    ['{"context":{"targetingKey":"u","unit_type":"robot"}}', 'INVALID_CONTEXT'],
  ])('answers %s with %s', async (body, errorCode) => {
    expect(
      (await service.as('producer').post(`${FLAGS}/ranker`, body).expect(400)).body,
    ).toMatchObject({ key: 'ranker', errorCode });
    expect((await service.as('producer').post(FLAGS, body).expect(400)).body).toMatchObject({
      errorCode,
    });
  });

  it('evaluates in bulk, under an ETag that changes with the answer', async () => {
    await createExperiment(service);
    await createExperiment(service, { name: 'unannounced', status: 'draft' });
    const { body, headers } = await evaluate('', { targetingKey: 'u' }).expect(200);
    expect(body.flags).toMatchObject([{ key: 'ranker', variant: aVariant }]);
    await evaluate('', { targetingKey: 'u' })
      .set('if-none-match', `"other", W/${headers.etag}`)
      .expect(304);

    await move(service, 'pause');
    const paused = await evaluate('', { targetingKey: 'u' })
      .set('if-none-match', headers.etag)
      .expect(200);
    expect(paused.body.flags).toEqual([
      {
        key: 'ranker',
        reason: 'DISABLED',
        metadata: { experiment_id: expect.any(String), skip_reason: 'not_active' },
      },
    ]);
  });

  it('has no limit per unit', async () => {
    await createExperiment(service);
    await Promise.all(
      Array.from({ length: 110 }, () => evaluate('/ranker', { targetingKey: 'u' }).expect(200)),
    );
  });
});
