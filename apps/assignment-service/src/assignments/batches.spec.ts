import { randomUUID } from 'node:crypto';
import { eventually, useService } from '@assay/testing';
import {
  change,
  createExperiment,
  outcome,
  POLICY,
  requestAssignments,
  split,
} from '../experiments/experiments.fixtures';
import { assignmentService } from '../service';

const service = useService(assignmentService);

const unit = (unit_id, context) => ({ unit_type: 'user', unit_id, context });
const many = (count, prefix = 'u') =>
  Array.from({ length: count }, (_, index) => unit(`${prefix}${index}`));
const send = (units, requested_experiments = ['ranker'], on = service) =>
  on.as('producer').post('/api/v1/assignments/batch', { units, requested_experiments });
const resultsOf = async (...request) => (await send(...request).expect(200)).body.results;
const variantsOf = async (...request) =>
  (await resultsOf(...request)).map(({ assignments }) => assignments[0]?.variant_name);
const stored = () =>
  service.sql(
    `SELECT name, unit_id, unit_type, variant_id, period, a.segments FROM assignments a
     JOIN experiments ON key = experiment_key WHERE tenant_id = $1 ORDER BY name, unit_id`,
    [service.tenant],
  );

describe('a batch', () => {
  it('answers and stores what single requests would, one after the other', async () => {
    const definitions = [
      { name: 'ios', layer: 'home', targeting: { platform: 'ios' } },
      { name: 'web', layer: 'home', targeting: { platform: 'web' } },
      { name: 'some', traffic: 0.5, segments: ['platform'] },
      { name: 'paused', status: 'paused' },
    ].map((fields, index) => ({
      ...fields,
      id: `00000000-0000-4000-8000-00000000000${index}`,
      variants: split({ a: 0.5, b: 0.5 }).map((variant) => ({ ...variant, id: randomUUID() })),
    }));
    const requested_experiments = [...definitions.map(({ name }) => name), 'missing', 'ios'];
    // Each unit comes three times, with its contexts in every order.
    const units = Array.from({ length: 27 }, (_, id) =>
      [id, id / 3, id / 9].map((digit) =>
        unit(`"ü${id}`, { platform: ['ios', 'web', 'tv'][Math.floor(digit) % 3] }),
      ),
    ).flat();
    units.push({ unit_type: 'session', unit_id: '"ü0' }, unit('tester'));

    async function inNewTenant(ask) {
      service.tenant = randomUUID();
      for (const definition of definitions) await createExperiment(service, definition);
      await service
        .as('experimenter')
        .put('/api/v1/experiments/ios/overrides/tester', { variant_name: 'b' })
        .expect(200);
      return { first: await ask(), again: await ask(), rows: await stored() };
    }
    const oneByOne = await inNewTenant(async () => {
      const results = [];
      for (const { unit_id, unit_type, context } of units) {
        const fields = { unit_type, context, requested_experiments };
        const { body } = await requestAssignments(service, unit_id, fields).expect(200);
        results.push({ unit_type, unit_id, ...body });
      }
      return results;
    });
    expect(await inNewTenant(() => resultsOf(units, requested_experiments))).toEqual(oneByOne);
  });

  it('keeps the order of 1,000 units, and their variants through a change', async () => {
    for (const name of ['ranker', 'second', 'third']) await createExperiment(service, { name });
    const ask = () => resultsOf(many(1000), ['ranker', 'second', 'third']);
    const first = await ask();
    expect(first.map(({ unit_id }) => unit_id)).toEqual(many(1000).map(({ unit_id }) => unit_id));
    expect(await stored()).toHaveLength(3000);
    await change(service, { traffic: 0 }).expect(200);
    expect(await ask()).toEqual(first);
  });

  it('agrees with racing batches and single requests on a replica that would choose otherwise', async () => {
    const replica = await service.replica();
    await createExperiment(service, { layer: 'l', variants: split({ control: 1, late: 0 }) });
    await outcome(replica, 'warms-its-memory');
    await change(service, { variants: split({ control: 0, late: 0, added: 1 }) }).expect(200);
    const units = many(40);
    const [singles, ours, theirs] = await Promise.all([
      Promise.all(
        units.map(({ unit_id }, index) => outcome(index % 2 ? service : replica, unit_id)),
      ),
      variantsOf(units),
      variantsOf(units.toReversed(), ['ranker'], replica),
    ]);
    expect([ours, theirs.toReversed()]).toEqual([singles, singles]);
    expect(await stored()).toHaveLength(41);
  });

  it("does not hold up another tenant's requests while it waits", async () => {
    await createExperiment(service);
    const lock = await service.hold(
      `INSERT INTO assignments (experiment_key, period, variant_id, assigned_at, unit_type, unit_id)
       SELECT key, 0, id, now(), 'user', 'u0' FROM experiments WHERE tenant_id = $1`,
      [service.tenant],
    );
    const waiting = Promise.all(Array.from({ length: 12 }, () => resultsOf(many(50))));
    try {
      await eventually(async () => expect(await service.blockedQueries()).toBe(2));
      service.tenant = randomUUID();
      await createExperiment(service);
      expect([await outcome(service, 'u0')]).toEqual(await variantsOf(many(1)));
      expect(await service.blockedQueries()).toBe(2);
    } finally {
      await lock.release();
      await waiting;
    }
  });

  it('may be empty', () => send([]).expect(200, { results: [] }));
});

describe('a refused batch', () => {
  it('names each unit and field at fault, and assigns none', async () => {
    await createExperiment(service);
    const units = [unit('fine'), { unit_type: 'user' }, 'u', unit('a\0'), unit('u', [])];
    expect((await send(units).expect(400)).body.details).toMatchObject([
      { field: 'units[1].unit_id', error: 'required' },
      { field: 'units[2]', error: 'must be an object' },
      { field: 'units[3].unit_id' },
      { field: 'units[4].context' },
    ]);
    expect(await stored()).toEqual([]);
  });

  it.each([
    [undefined, [], 'units', 'required'],
    [many(1001), [], 'units', 'must have at most 1000 items'],
    [[], 'ranker', 'requested_experiments', 'must be an array'],
  ])('names a list that is at fault (%#)', async (units, names, field, error) => {
    expect((await send(units, names).expect(400)).body.details).toEqual([{ field, error }]);
  });

  it('says how many units would fit in an answer', async () => {
    const config = { policy_version_id: POLICY, params: { text: 'é'.repeat(50_000) } };
    await createExperiment(service, { variants: [{ name: 'only', allocation: 1, config }] });
    const { body } = await send(many(1000)).expect(413);
    expect(await stored()).toEqual([]);
    const fitting = Number(/at most (\d+) units/.exec(body.message)[1]);
    const { headers } = await send(many(fitting)).expect(200);
    expect(Number(headers['content-length']) / 2 ** 20).toBeCloseTo(15.9, 0);
    expect(Number(headers['content-length'])).toBeLessThanOrEqual(16 * 2 ** 20);
  });
});

describe('rate limits', () => {
  it("count ten units as one of the caller's requests", async () => {
    await send(many(1000)).expect(200).expect('ratelimit-remaining', '9900');
    const strict = await service.replica({ RATE_LIMIT_ASSIGNMENTS_PER_CALLER: '20' });
    await send(many(101), [], strict).expect(200).expect('ratelimit-remaining', '9');
    await send(many(100), [], strict)
      .expect(429, /counts as 10/)
      .expect('retry-after', '60');
    await send(many(70), [], strict).expect(200).expect('ratelimit-remaining', '0');
    await requestAssignments(strict, 'single').expect(429);
    service.clock.advance({ seconds: 60 });
    await send(many(200), [], strict).expect(200);
    service.clock.advance({ seconds: 60 });
    await send(many(201), [], strict).expect(413, /at most 200 units a minute/);
  });

  it('count a batch once against each of its units', async () => {
    const strict = await service.replica({ RATE_LIMIT_ASSIGNMENTS_PER_UNIT: '2' });
    await send(Array(5).fill(unit('busy')), [], strict).expect(200);
    await requestAssignments(strict, 'busy').expect(200);
    await send([unit('quiet'), unit('busy')], [], strict).expect(429, /units\[1\]\.unit_id/);
  });
});
