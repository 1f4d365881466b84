import { randomUUID } from 'node:crypto';
import { change, move, POLICY, split } from '../experiments/experiments.fixtures';
import { metric, times, useResults } from './results.fixtures';

const { service, probe, results, setUp, seen, accepted, at, totals } = useResults();
const api = () => service.as('experimenter');

/** New units, each with one event. For each name in `rates`, that share of them has the value 1. */
const arrivals = (arm, units, rates) =>
  times(units, (index) => {
    const values = Object.entries(rates).map(([name, rate]) => [
      name,
      Number(index % 100 < rate * 100),
    ]);
    return seen(randomUUID(), arm, { metrics: Object.fromEntries(values) });
  });
const rate = (name, fields?) => ({
  name,
  event_type: 'plan_generated',
  kind: 'mean',
  field: name,
  ...fields,
});
const guardrail = (name, fields?) => rate(name, { role: 'guardrail', goal: 'decrease', ...fields });

async function run(fields, units, ...arms) {
  await setUp(fields);
  await probe.publishEvents(arms.flatMap((rates, arm) => arrivals(arm, units, rates)));
  return (await results()).recommendation;
}

async function statusAfterCheck() {
  service.clock.advance({ seconds: 5 });
  await service.runJobs();
  return (await api().get('/api/v1/experiments/ranker')).body.status;
}

describe('an arm without variance', () => {
  const metrics = [rate('good'), guardrail('bad')];

  it.each([
    ['is unsafe 30% of the time', 0.3],
    ['fails on every request', 1],
  ])('does not hide a winning variant that %s', async (_, bad) => {
    const recommendation = await run(
      { metrics, auto_pause: true },
      300,
      { good: 0.2, bad: 0 },
      { good: 0.6, bad },
    );
    expect(recommendation).toMatchObject({
      action: 'keep_control',
      reason: expect.stringContaining('guardrail bad'),
    });
    expect(await statusAfterCheck()).toBe('paused');
  });

  it('wins when experts approve all its answers, and 60% of the others', async () => {
    await setUp({ metrics: [rate('approved')] });
    const unreviewed = [0, 1].flatMap((arm) => arrivals(arm, 1000, {}));
    await probe.publishEvents([
      ...unreviewed,
      ...arrivals(0, 200, { approved: 0.6 }),
      ...arrivals(1, 200, { approved: 1 }),
    ]);
    const { recommendation, metrics } = await results();
    expect(recommendation).toMatchObject({ action: 'ship', variant_name: 'treatment' });
    expect(metrics[0].variants[1]).toMatchObject({ units: 1200, contributing_units: 200 });
  });
});

it('does not pause for two users an arm whose latencies happen to differ', async () => {
  await setUp({
    auto_pause: true,
    metrics: [metric('mean', { role: 'guardrail', goal: 'decrease' })],
  });
  await probe.publishEvents([
    accepted('a', 0, 100),
    accepted('b', 0, 101),
    accepted('c', 1, 900),
    accepted('d', 1, 901),
  ]);
  expect(await statusAfterCheck()).toBe('active');
  expect((await results()).warnings).toEqual([expect.stringContaining('too little data')]);
});

describe('a harmful variant', () => {
  const fields = { metrics: [rate('good'), guardrail('bad')], auto_pause: true };
  const [fine, harmful] = [
    { good: 0.2, bad: 0.01 },
    { good: 0.2, bad: 0.5 },
  ];
  const three = { ...fields, variants: split({ a: 0.3333, b: 0.3333, c: 0.3333 }) };

  it('means keeping the control, beside a variant with neither a share nor units', async () => {
    const variants = split({ a: 0.5, b: 0.5, c: 0 });
    expect((await run({ ...fields, variants }, 300, fine, harmful)).action).toBe('keep_control');
    expect((await results()).warnings).toEqual([]);
  });

  it('does not pause the experiment again once it is set to 0', async () => {
    await run(three, 300, fine, harmful, fine);
    expect(await statusAfterCheck()).toBe('paused');
    await change(service, { variants: split({ a: 0.5, b: 0, c: 0.5 }) }).expect(200);
    await move(service, 'activate').expect(200);
    expect(await statusAfterCheck()).toBe('active');
  });

  it('leaves the analysis when it is disabled, without a false alarm about its holders', async () => {
    await run(three, 300, fine, harmful, fine);
    await probe.publishEvents([seen('holder', 1)]);
    await change(service, { variants: [{ name: 'b', disabled: true }] }).expect(200);
    service.clock.advance({ hours: 1 });
    await probe.publishEvents([seen('holder', 0)]);
    expect(await results()).toMatchObject({
      units: 600,
      multiple_exposures: 0,
      srm: { alarm: false, p_value: 1 },
      variants: [
        { units: 300, expected_units: 300 },
        { units: 0, expected_units: 0 },
        { units: 300 },
      ],
      recommendation: { action: 'keep_running' },
      warnings: ['Left out for holding a disabled variant: 300 units.'],
    });
    await change(service, { variants: [{ name: 'c', disabled: true }] }).expect(200);
    expect((await results()).recommendation.action).toBe('keep_control');
  });
});

describe('a margin', () => {
  const cheaper = (margin) => ({
    metrics: [rate('cost', { goal: 'decrease' }), rate('good', { role: 'guardrail', margin })],
    auto_pause: true,
  });

  it.each([
    ['ship', 0.2, 0.8, /within every margin/],
    ['ship', 0.3, 0.65, /within every margin/],
    ['keep_running', 0.01, 0.8, /loss on good is not shown to be less than the margin of 0.01/],
    ['keep_running', 0.15, 0.65, /not shown to be less than the margin/],
    ['keep_control', 0.01, 0.5, /worse than the control on the guardrail good/],
  ])(
    'gives %s at %d, for a cheaper variant with a quality of %d against 0.8',
    async (action, margin, good, reason) => {
      const recommendation = await run(
        cheaper(margin),
        800,
        { cost: 0.9, good: 0.8 },
        { cost: 0.3, good },
      );
      expect(recommendation).toMatchObject({ action, reason: expect.stringMatching(reason) });
      expect(await statusAfterCheck()).toBe(action === 'keep_control' ? 'paused' : 'active');
    },
  );

  it('on the only primary metric asks for no more than that the variant is no worse', async () => {
    const recommendation = await run(
      { metrics: [rate('good', { margin: 0.2 })] },
      800,
      { good: 0.8 },
      { good: 0.8 },
    );
    expect(recommendation).toMatchObject({
      action: 'ship',
      reason: expect.stringContaining('at most 0.2 worse'),
    });
  });

  it('is proved by two arms at 0% only once such an event has arrived from anyone', async () => {
    const unsafe = metric('conversion', { event_type: 'custom.unsafe', goal: 'decrease' });
    const recommendation = await run({ metrics: [{ ...unsafe, margin: 0.1 }] }, 400, {}, {});
    expect(recommendation.action).toBe('keep_running');
    await probe.publishEvents([{ event_type: 'custom.unsafe', unit_id: 'outsider' }]);
    expect((await results()).recommendation.action).toBe('ship');
  });
});

it('keeps the results as they were when the winner is rolled out', async () => {
  await run({ metrics: [rate('good')] }, 300, { good: 0.2 }, { good: 0.6 });
  await probe.publishEvents([seen('holder', 0)]);
  const { computed_at, ...before } = await results();
  service.clock.advance({ hours: 1 });
  await api().post('/api/v1/experiments/ranker/complete', { winner: 'treatment' }).expect(200);
  await probe.publishEvents([seen('holder', 1), ...arrivals(1, 50, { good: 1 })]);
  expect(await results()).toMatchObject(before);
});

it("starts the analysis again when a running variant's config changes, and can take that back", async () => {
  await setUp();
  await probe.publishEvents([accepted('old', 0), accepted('both', 1)]);
  service.clock.advance({ hours: 2 });
  const config = { policy_version_id: POLICY, params: { temperature: 0 } };
  await change(service, { variants: [{ name: 'treatment', config }] }).expect(200);
  await probe.publishEvents([accepted('both', 1), accepted('late', 0, 1, at(-1))]);
  expect(await totals()).toEqual([1, 1]);
  expect((await results()).warnings).toContainEqual(
    expect.stringContaining(`Events before ${at(0).timestamp} do not count`),
  );
  await change(service, { analysis_start: null }).expect(200);
  expect(await totals()).toEqual([3, 4]);
});

describe('a plan', () => {
  const plan = (body) => api().post('/api/v1/experiments/plan', body);

  it('gives a size at which the results say that they could show that effect', async () => {
    const { body } = await plan({
      baseline: 0.4,
      relative_effect: 0.35,
      units_per_day: 100,
    }).expect(200);
    expect(body.days).toBe(Math.ceil(body.units_per_variant / 50));
    await run({ metrics: [rate('good')] }, body.units_per_variant, { good: 0.4 }, { good: 0.54 });
    expect((await results()).metrics[0].variants[1].detectable_effect).toBeCloseTo(0.14, 2);
  });

  it('refuses a baseline that is no rate, unless it has a standard deviation', async () => {
    await plan({ baseline: 40, relative_effect: 0.1 }).expect(400, /std_dev/);
    await plan({ baseline: 40, relative_effect: 0.1, std_dev: 20 }).expect(200, /"days":null/);
  });
});
