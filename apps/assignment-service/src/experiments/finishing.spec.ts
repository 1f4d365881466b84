import { useService } from '@assay/testing';
import { assignmentService } from '../service';
import { change, createExperiment, move, outcome, POLICY, split } from './experiments.fixtures';

const service = useService(assignmentService);
const api = () => service.as('experimenter');
const complete = (body) => api().post('/api/v1/experiments/ranker/complete', body);
const UNITS = Array.from({ length: 30 }, (_, index) => `u${index}`);
const outcomes = (fields?) => Promise.all(UNITS.map((unit) => outcome(service, unit, fields)));
const shares = ({ variants }) => variants.map(({ allocation }) => allocation);

describe('a winner', () => {
  it('goes to every unit that meets the targeting, whatever it held, and stores nothing', async () => {
    await createExperiment(service, {
      traffic: 0.5,
      targeting: { plan: 'pro' },
      end_at: '2026-03-02T00:00:00Z',
    });
    const pro = { context: { plan: 'pro' } };
    expect(new Set(await outcomes(pro))).toEqual(
      new Set(['control', 'treatment', 'not_in_traffic']),
    );
    await api().put('/api/v1/experiments/ranker/overrides/u1', { variant_name: 'control' });
    const stored = await service.sql('SELECT * FROM assignments');

    expect((await complete({ winner: 'treatment' }).expect(200)).body).toMatchObject({
      status: 'completed',
      winner: 'treatment',
    });
    service.clock.advance({ days: 2 });
    expect(new Set(await outcomes(pro))).toEqual(new Set(['treatment']));
    expect(await outcome(service, 'u1')).toBe('not_targeted');
    expect(await outcome(service, 'u1', { ...pro, unit_type: 'session' })).toBe(
      'unit_type_mismatch',
    );
    expect(await service.sql('SELECT * FROM assignments')).toEqual(stored);
  });

  it('can be changed and cleared', async () => {
    await createExperiment(service);
    await move(service, 'complete').expect(200);
    expect(await outcome(service, 'u')).toBe('not_active');
    await change(service, { winner: 'control' }).expect(200);
    expect(await outcome(service, 'u')).toBe('control');
    await change(service, { winner: null }).expect(200);
    expect(await outcome(service, 'u')).toBe('not_active');
  });

  it('must be an enabled variant of a completed experiment', async () => {
    await createExperiment(service, { variants: split({ a: 0.4, b: 0.3, c: 0.3 }) });
    await change(service, { variants: [{ name: 'c', disabled: true }] }).expect(200);
    await change(service, { winner: 'b' }).expect(409);
    for (const winner of ['c', 'd'])
      await complete({ winner }).expect(400, /must be one of: a, b"/);
    await complete({ winner: 2 }).expect(400, /must be a string/);
    expect((await api().get('/api/v1/experiments/ranker')).body.status).toBe('active');
  });
});

describe('a disabled variant', () => {
  const disable = (name, ...more) =>
    change(service, { variants: [{ name, disabled: true }, ...more] });

  it('gives its holders the control, on every replica, and its share to the others', async () => {
    await createExperiment(service, { variants: split({ a: 0.125, b: 0.5, c: 0.375 }) });
    const before = await outcomes();
    expect(before).toContain('b');
    const { body } = await disable('b').expect(200);
    expect(shares(body)).toEqual([0.25, 0, 0.75]);
    expect(body.variants.map(({ disabled }) => disabled)).toEqual([undefined, true, undefined]);
    const after = before.map((name) => (name === 'b' ? 'a' : name));
    expect(await outcomes()).toEqual(after);
    const replica = await service.replica();
    expect(await Promise.all(UNITS.map((unit) => outcome(replica, unit)))).toEqual(after);
  });

  it('leaves the shares that the same change gives to the others', async () => {
    await createExperiment(service, { variants: split({ a: 0.2, b: 0.5, c: 0.3 }) });
    expect(shares((await disable('b', { name: 'a', allocation: 0.7 })).body)).toEqual([
      0.7, 0, 0.3,
    ]);
  });

  it('is never the control, and is not enabled again', async () => {
    await createExperiment(service, { variants: split({ a: 0, b: 1 }) });
    await disable('a').expect(400, /the control cannot be disabled/);
    expect(shares((await disable('b').expect(200)).body)).toEqual([1, 0]);
    await change(service, { variants: [{ name: 'b', disabled: false }] }).expect(409);
  });
});

describe('analysis_start', () => {
  const variants = (n) => [
    { name: 'treatment', config: { policy_version_id: POLICY, params: { n } } },
  ];
  const startAfter = async (body) => (await change(service, body).expect(200)).body.analysis_start;

  it("moves with a running variant's config, and with nothing else", async () => {
    await createExperiment(service, { status: 'draft' });
    expect(await startAfter({ variants: variants(1) })).toBeNull();
    await move(service, 'activate');
    expect(await startAfter({ variants: variants(1), traffic: 0.5 })).toBeNull();
    expect(await startAfter({ variants: [{ ...split({ extra: 0 })[0] }] })).toBeNull();
    expect(await startAfter({ variants: variants(2) })).toBe(service.clock.now().toISOString());
    expect(await startAfter({ analysis_start: null })).toBeNull();
    expect(await startAfter({ variants: variants(3), analysis_start: null })).toBeNull();
  });
});

it.each([
  [{ kind: 'quantile', field: 'ms' }, 'quantile: required for a quantile'],
  [{ kind: 'quantile', field: 'ms', quantile: 1 }, 'quantile: must lie between 0 and 1'],
  [{ kind: 'quantile', field: 'ms', quantile: 95 }, 'quantile: must be at most 1'],
  [{ kind: 'mean', field: 'ms', quantile: 0.5 }, 'quantile: is not used by a mean'],
  [{ kind: 'ratio' }, 'denominator: required for a ratio'],
  [{ kind: 'conversion', cap: 1 }, 'cap: is not used by a conversion'],
  [{ kind: 'count', window_hours: 0 }, 'window_hours: must be more than 0'],
  [{ kind: 'count', filter: { a: { $near: 1 } } }, 'filter: '],
])('refuses the metric %j', async (options, error) => {
  await createExperiment(service);
  const { body } = await change(service, {
    metrics: [{ name: 'm', event_type: 'message_sent', ...options }],
  }).expect(400);
  expect(body.detail).toContain(`metrics[0].${error}`);
});
