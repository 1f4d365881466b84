import { compareQuantiles, summarizeQuantile } from '@assay/statistics';
import { change, outcome, split } from '../experiments/experiments.fixtures';
import { metric, times, useResults } from './results.fixtures';

const { service, probe, results, setUp, seen, accepted, at, totals } = useResults();
const controlMeans = async () => (await results()).metrics.map(({ variants }) => variants[0].mean);

describe.each(['before', 'after'])('declared %s its events', (when) => {
  async function run(fields, eventsOf) {
    await setUp(when === 'before' ? fields : {});
    await service.runJobs();
    for (const events of await eventsOf()) await probe.publishEvents(events);
    if (when === 'after') await change(service, fields).expect(200);
  }

  it('a filter, a window, a cap, a quantile and a ratio count what they say', async () => {
    const metrics = [
      metric('sum', { filter: { model: 'small', 'metrics.value': { $gt: 1 } } }),
      metric('sum', { window_hours: 2 }),
      metric('sum', { cap: 10 }),
      metric('mean', { cap: 10 }),
      metric('count', { cap: 2 }),
      metric('quantile', { quantile: 0.75 }),
      metric('ratio', { field: 'value', denominator: { event_type: 'plan_generated' } }),
      metric('ratio', {
        filter: { model: 'small' },
        denominator: { event_type: 'plan_accepted', field: 'value' },
      }),
    ].map((each, index) => ({ ...each, name: `m${index}` }));
    const small = { context: { model: 'small' } };
    await run({ metrics }, () => [
      [accepted('a', 0, 2, { ...at(2), ...small }), accepted('b', 0, 1, small)],
      // The entry of `a` arrives late, and moves its window.
      [seen('a', 0), seen('a', 0, at(5))],
      [accepted('a', 0, 40, at(3)), accepted('a', 0, 5, { ...at(4), ...small })],
    ]);
    expect(await controlMeans()).toEqual(
      [7 / 2, 3 / 2, 11 / 2, 18 / 4, 3 / 2, 13.75, 48 / 2, 3 / 48].map((mean) =>
        expect.closeTo(mean, 12),
      ),
    );
  });

  it('an exposure lets in only the units that have one, from that moment', async () => {
    await run({ exposure_event_type: 'plan_generated' }, async () => {
      for (const unit of ['silent', 'unexposed', 'exposed']) await outcome(service, unit);
      return [
        [
          accepted('unexposed'),
          ...[1, 3, 4].map((hour) => accepted('exposed', undefined, 1, at(hour))),
        ],
        [seen('exposed', undefined, at(2)), seen('named', 0), seen('stranger', undefined)],
      ];
    });
    expect(await totals()).toEqual([2, 2]);
  });

  it("CUPED takes out what a unit's 14 days before its entry foretell", async () => {
    const habit = (unit) => (unit * 37) % 100;
    const ofArm = (arm, make) => times(100, (unit) => make(`${arm}-${unit}`, unit, arm));
    const all = (make) => [0, 1].flatMap((arm) => ofArm(arm, make));
    await run({ cuped: true, metrics: [metric('sum')] }, () => [
      all((id, unit) => accepted(id, undefined, habit(unit) / 2, at(-24))),
      all((id, unit, arm) => accepted(id, arm, habit(unit) + (unit % 3) + arm * 3)),
      // One that arrives late, and one that is too old.
      all((id, unit) => accepted(id, undefined, habit(unit) / 2, at(-13 * 24))),
      all((id, unit) => accepted(id, undefined, (unit * 7919) % 1000, at(-15 * 24))),
    ]);
    const { metrics, recommendation } = await results();
    expect(metrics[0].variants[1].difference).toBeCloseTo(3, 9);
    expect(metrics[0].variants[1].variance_reduction).toBeGreaterThan(0.99);
    expect(recommendation.action).toBe('ship');
    await change(service, { cuped: false }).expect(200);
    expect((await results()).recommendation.action).toBe('keep_running');
  });

  it('segments split the units by their context on entry, with tests corrected for their number', async () => {
    const metrics = [metric('sum'), metric('quantile', { quantile: 0.5 })];
    const units = (platform, count, lift) =>
      [0, 1].flatMap((arm) =>
        times(count, (unit) =>
          accepted(`${platform}-${arm}-${unit}`, arm, (unit % 10) + arm * lift, {
            context: { platform },
          }),
        ),
      );
    await run({ segments: ['platform'], metrics }, () => [
      [...units('ios', 100, 1.5), ...units('web', 60, 0)],
      [seen('ios-0-0', 0, { ...at(1), context: { platform: 'web' } })],
    ]);
    const { segments } = await results({ segment: 'platform' });
    expect(
      segments.map(({ value, units, metrics }) => [
        value,
        units,
        ...metrics.map(({ variants }) => variants[1].difference),
      ]),
    ).toEqual([
      ['ios', 200, 1.5, 1.5],
      ['web', 120, 0, 0],
    ]);

    service.tenant = `alone ${when}`;
    await setUp({ metrics });
    await probe.publishEvents(units('ios', 100, 1.5));
    const [alone, among] = [await results(), segments[0]].map(
      ({ metrics }) => metrics[0].variants[1],
    );
    for (const test of ['fixed', 'sequential']) {
      expect(among[test].p_value).toBeCloseTo(2 * alone[test].p_value, 12);
      expect(among[test].ci[0]).toBeLessThan(alone[test].ci[0]);
    }
  });
});

it("takes an assigned unit's segment from the assignment, and never from a later event", async () => {
  await setUp({ segments: ['platform'] });
  await probe.publishEvents([
    seen('earlier', undefined, { ...at(-1), context: { platform: 'web' } }),
  ]);
  for (const unit of ['silent', 'active'])
    await outcome(service, unit, { context: { platform: 'ios' } });
  for (const unit of ['earlier', 'later']) await outcome(service, unit);
  await probe.publishEvents(
    ['active', 'later'].map((unit) =>
      accepted(unit, undefined, 1, { context: { platform: 'tv' } }),
    ),
  );
  const { segments, warnings } = await results({ segment: 'platform' });
  expect(segments.map(({ value, units }) => [value, units])).toEqual([
    ['ios', 2],
    [null, 1],
    ['web', 1],
  ]);
  expect(warnings).toContainEqual(expect.stringContaining('No platform was known for 1 unit'));
  await service
    .as('experimenter')
    .get('/api/v1/experiments/ranker/results?segment=country')
    .expect(400, /one of: platform/);
});

it('shows the 20 largest values of a segment, and says so', async () => {
  await setUp({ segments: ['city'] });
  await probe.publishEvents(
    times(30, (unit) => accepted(`u${unit}`, 0, 1, { context: { city: unit % 25 } })),
  );
  const { segments, warnings } = await results({ segment: 'city' });
  expect(segments.map(({ units }) => units)).toEqual(times(20, (index) => (index < 5 ? 2 : 1)));
  expect(warnings).toContainEqual(expect.stringContaining('city has 25 values'));
});

it('sorts quantiles in SQL as the reference does in memory, over periods and deliveries', async () => {
  await setUp({ metrics: [metric('quantile', { quantile: 0.9 })] });
  const valuesOf = (period, arm) =>
    times(150, (unit) =>
      times(
        1 + (unit % 4),
        (turn) => ((unit * 7919 + turn * 104_729 + period) % 997) * (1 + arm / 5) + unit,
      ),
    );
  for (const period of [0, 1]) {
    for (const [from, to] of [
      [0, 1],
      [1, 4],
    ]) {
      await probe.publishEvents(
        [0, 1].flatMap((arm) =>
          valuesOf(period, arm).flatMap((values, unit) =>
            values.slice(from, to).map((value) => accepted(`${period}-${arm}-${unit}`, arm, value)),
          ),
        ),
      );
      service.clock.advance({ hours: 1 });
    }
    if (period === 0)
      await change(service, { variants: split({ control: 0.51, treatment: 0.49 }) });
  }
  const summary = (values) => summarizeQuantile(values, 0.9);
  const expected = compareQuantiles(
    [0, 1].map((period) => ({
      control: summary(valuesOf(period, 0)),
      variant: summary(valuesOf(period, 1)),
    })),
    0.9,
  );
  const [, { mean, sequential, fixed, contributing_units }] = (await results()).metrics[0].variants;
  expect([mean, contributing_units, ...fixed.ci, ...sequential.ci]).toEqual(
    [
      summary([...valuesOf(0, 1), ...valuesOf(1, 1)]).value,
      300,
      ...expected.fixed.ci,
      ...expected.sequential.ci,
    ].map((figure) => expect.closeTo(figure, 7)),
  );
});

it.each([
  [
    { event_type: 'thumbs_up' },
    /ingestion accepts no event of the type "thumbs_up".*does arrive is "custom.thumbs_up"/,
  ],
  [
    { event_type: 'custom.ThumbUp' },
    /no event of the type "custom.ThumbUp" has arrived.*does arrive is "custom.thumbs_up"/,
  ],
  [
    { kind: 'ratio', denominator: { event_type: 'plan_rejected' } },
    /"plan_rejected" has arrived.*"plan_accepted"/,
  ],
  [{ kind: 'sum', field: 'valeu' }, /arrive, but none in this experiment has metrics.valeu/],
  [{ filter: { model: 'x' } }, /none in this experiment meets the filter/],
])('warns of the metric %j, which counts nothing', async (fields, warning) => {
  await setUp({ metrics: [metric('count', fields)] });
  await probe.publishEvents([accepted('u', 0), { event_type: 'custom.thumbs_up', unit_id: 'u' }]);
  expect((await results()).warnings[0]).toMatch(warning);
});
