import { randomUUID } from 'node:crypto';
import { change, move, outcome, split } from '../experiments/experiments.fixtures';
import { metric, times, useResults } from './results.fixtures';

const { service, probe, results, setUp, seen, accepted, totals } = useResults();

it('agrees with SciPy on all four kinds of metric, added after the events', async () => {
  await setUp({ metrics: [] });
  for (const [arm, units, step] of [
    [0, 300, 7],
    [1, 330, 3],
  ]) {
    const events = (unit) =>
      times((unit * step) % (4 + arm), (turn) =>
        accepted(
          `${arm}-${unit}`,
          arm,
          100 + ((unit * 37 + turn * 11) % 50) + arm * 6 + (unit % 3) * 20,
        ),
      );
    // In two deliveries on two days, so that rows are added to and cells are pooled.
    await probe.publishEvents(
      times(units, (unit) => [
        ...(unit % 2 ? [seen(`${arm}-${unit}`, arm)] : []),
        ...events(unit).slice(0, 1),
      ]).flat(),
    );
    service.clock.advance({ days: 1 });
    await probe.publishEvents(
      times(units, (unit) => [seen(`${arm}-${unit}`, arm), ...events(unit).slice(1)]).flat(),
    );
  }
  expect((await results()).recommendation).toMatchObject({
    action: 'withheld',
    reason: expect.stringContaining('no primary metric'),
  });

  // Both means, then interval and p-value of ttest_ind(equal_var=False), then the sequential ones.
  // The `mean` is tested on its contributing units, linearised by the delta method. The conversion's
  // sequential interval is widened as Wilson's is, and its ends were found with brentq.
  const expected = {
    conversion: [
      0.75, 0.8, -0.015529891829, 0.11552989183, 0.13453439157, -0.072388904925, 0.17441798474,
      0.80673311368,
    ],
    count: [
      1.5, 2, 0.30108498189, 0.69891501811, 1.0260109962e-6, 0.1188074038, 0.8811925962,
      0.0044994136053,
    ],
    sum: [
      217, 303.24242424, 56.09959344, 116.38525505, 2.9268107701e-8, 28.06707089, 144.41777759,
      0.00091304844495,
    ],
    mean: [
      144.66666667, 151.62121212, 3.4711506525, 10.437940257, 0.00010052138815, 0.0013579498688,
      13.907732959, 0.04993591903,
    ],
  };
  await change(service, { metrics: Object.keys(expected).map((kind) => metric(kind)) }).expect(200);
  const body = await results();
  expect(body).toMatchObject({
    units: 630,
    multiple_exposures: 0,
    srm: { p_value: expect.closeTo(0.2319977236, 7), alarm: false },
    warnings: [],
  });
  expect(
    body.metrics.map(({ variants: [control, { mean, fixed, sequential }] }) => [
      control.mean,
      mean,
      ...fixed.ci,
      fixed.p_value,
      ...sequential.ci,
      sequential.p_value,
    ]),
  ).toEqual(
    Object.values(expected).map((figures) => figures.map((figure) => expect.closeTo(figure, 7))),
  );
});

describe('an event counts', () => {
  it('without naming the experiment if its unit was assigned before it, and silent units are zeros', async () => {
    await setUp();
    const before = service.clock.now().toISOString();
    service.clock.advance({ seconds: 6 });
    for (const unit of ['active', 'silent']) await outcome(service, unit);
    await probe.publishEvents([
      accepted('active'),
      accepted('active', undefined, 1, { timestamp: before }),
      accepted('active', undefined, 1, { unit_type: 'session' }),
      accepted('stranger'),
    ]);
    expect(await totals()).toEqual([2, 1]);
  });

  it('up to 5 s before the assignment, if it arrived after it', async () => {
    await setUp();
    const timestamp = service.clock.now().toISOString();
    await probe.publishEvents([accepted('u')]);
    service.clock.advance({ seconds: 0.7 });
    await outcome(service, 'u');
    await probe.publishEvents([accepted('u', undefined, 1, { timestamp })]);
    expect(await totals()).toEqual([1, 1]);
  });

  it('not for a unit of a type that the experiment is not for, of which the results warn', async () => {
    await setUp();
    const sessions = times(3, (index) => accepted(`s${index}`, 0, 1, { unit_type: 'session' }));
    await probe.publishEvents([accepted('u', 0), ...sessions]);
    expect(await totals()).toEqual([1, 1]);
    expect((await results()).warnings[0]).toMatch(
      /events of 3 units of the type session.* it is for user/,
    );
    await probe.erase({ unit_type: 'session', unit_id: 's0' });
    expect((await results()).warnings[0]).toMatch(/events of 2 units/);
  });

  it('once, however often it is delivered, and in its own tenant only', async () => {
    await setUp();
    const event = accepted('u', 0, 1, { event_id: randomUUID() });
    await probe.publishEvents([event, event]);
    await probe.publishEvents([event]);
    const { tenant } = service;
    service.tenant = 'neighbour';
    await probe.publishEvents([accepted('u', 0)]);
    service.tenant = tenant;
    expect(await totals()).toEqual([1, 1]);
  });

  it('by its own date: not in a pause or after completion, whenever it arrives', async () => {
    await setUp();
    const events = [];
    for (const transition of ['pause', 'activate', 'complete', undefined]) {
      events.push(accepted('u', 0, 1, { timestamp: service.clock.now().toISOString() }));
      service.clock.advance({ hours: 1 });
      if (transition) await move(service, transition).expect(200);
    }
    await probe.publishEvents(events);
    expect(await totals()).toEqual([1, 2]);
  });

  it('no longer once its unit is erased', async () => {
    await setUp();
    await outcome(service, 'gone');
    await probe.publishEvents([accepted('gone'), accepted('kept', 1)]);
    await probe.erase({ unit_type: 'session', unit_id: 'gone' });
    expect(await totals()).toEqual([2, 2]);
    await probe.erase({ unit_type: 'user', unit_id: 'gone' });
    expect(await totals()).toEqual([1, 1]);

    await outcome(service, 'gone');
    expect(await totals()).toEqual([2, 1]);
  });

  it('not from end_at on', async () => {
    await setUp({ end_at: '2026-02-02T00:00:00Z' });
    await probe.publishEvents(
      ['2026-02-01T23:59:59Z', '2026-02-02T00:00:00Z'].map((timestamp) =>
        accepted('u', 0, 1, { timestamp }),
      ),
    );
    expect(await totals()).toEqual([1, 1]);
  });

  it('and its id leaves no trace once erased under any type of the experiment', async () => {
    await setUp({
      unit_type: ['user', 'household'],
      metrics: [metric('quantile', { quantile: 0.5 })],
    });
    await outcome(service, 'traceless', { unit_type: 'household' });
    await probe.publishEvents([accepted('traceless', undefined, 1, { unit_type: 'household' })]);
    await service
      .as('experimenter')
      .put('/api/v1/experiments/ranker/overrides/traceless', { variant_name: 'control' })
      .expect(200);
    await probe.erase({ unit_type: 'user', unit_id: 'traceless' });
    const tablesWithIt = async () =>
      (
        await service.sql(`SELECT tablename FROM pg_tables WHERE schemaname = current_schema()
          AND query_to_xml(format('SELECT * FROM %I', tablename), false, false, '')::text LIKE '%traceless%'`)
      ).map(({ tablename }) => tablename);
    // The household's own events are not the user's, and go when the household is erased.
    expect([await tablesWithIt(), await totals()]).toEqual([['facts'], [0, 0]]);
    await probe.erase({ unit_type: 'household', unit_id: 'traceless' });
    expect(await tablesWithIt()).toEqual([]);
  });

  it('not for a tester, even after the override is removed', async () => {
    await setUp();
    const override = (unit) => `/api/v1/experiments/ranker/overrides/${unit}`;
    await outcome(service, 'pinned-later');
    for (const unit of ['tester', 'pinned-later'])
      await service.as('experimenter').put(override(unit), { variant_name: 'treatment' });
    await probe.publishEvents([accepted('tester', 1), accepted('u', 1)]);
    await service.as('experimenter').delete(override('tester')).expect(204);
    expect(await totals()).toEqual([1, 1]);
  });
});

it('leaves out units seen in two variants, and warns of them, of unknown ids and of thin arms', async () => {
  await setUp();
  const other = (await outcome(service, 'misreported')) === 'control' ? 1 : 0;
  const unknown = randomUUID();
  await probe.publishEvents([
    accepted('both', 0),
    accepted('both', 1),
    accepted('misreported', other),
    accepted('lost', unknown),
    accepted('a', 0, 1e308),
    accepted('b', 1),
  ]);
  const body = await results();
  expect(body).toMatchObject({
    units: 2,
    multiple_exposures: 2,
    metrics: [{ variants: [{ mean: 1 }, { mean: 1, fixed: null, sequential: null }] }],
  });
  expect(body.warnings).toEqual(
    [
      /more than one variant: 2 units/,
      new RegExp(`unknown variant id, such as ${unknown}`),
      /too little data/,
    ].map((text) => expect.stringMatching(text)),
  );
});

it('gives a series by the day on which units entered', async () => {
  await setUp({ metrics: [metric('sum')] });
  const on = (day) => ({ timestamp: `2026-02-0${day}T23:30:00Z` });
  await probe.publishEvents([
    accepted('a', 0, 1, on(3)),
    accepted('a', 0, 1, on(1)),
    accepted('b', 0, 4, on(1)),
    accepted('c', 0, 9, on(2)),
  ]);
  expect((await results()).metrics[0].variants[0].daily).toEqual([
    { date: '2026-02-01', units: 2, mean: 3, cumulative_mean: 3 },
    { date: '2026-02-02', units: 1, mean: 9, cumulative_mean: 5 },
  ]);
});

describe('the recommendation', () => {
  /** `units` new units in the arm, of which `rate` convert, each with a latency near `latency`. */
  const arrivals = (arm, units, rate, latency = 100) =>
    times(units, (index) => {
      const unit = randomUUID();
      return [
        { ...seen(unit, arm), metrics: { latency: latency + (index % 20) } },
        ...(index % 100 < rate * 100 ? [accepted(unit, arm)] : []),
      ];
    }).flat();
  const metrics = [
    metric('conversion'),
    {
      name: 'latency',
      event_type: 'plan_generated',
      kind: 'mean',
      field: 'latency',
      goal: 'decrease',
      role: 'guardrail',
    },
  ];
  const run = async (fields, ...arms) => {
    await setUp({ metrics, ...fields });
    await probe.publishEvents(arms.flatMap((figures, arm) => arrivals(arm, ...figures)));
    return results();
  };

  it.each([
    [
      'ship',
      /^Ship treatment: treatment is better than the control on conversion \(\+100.0%\)/,
      [500, 0.4],
    ],
    ['keep_running', /No variant is shown to be better/, [500, 0.26]],
    ['keep_control', /treatment is worse than the control on conversion/, [500, 0.05]],
    ['keep_control', /worse than the control on the guardrail latency/, [500, 0.4, 150]],
    ['withheld', /sample ratio/, [300, 0.4]],
  ])('is %s when it should be (%#)', async (action, reason, treatment) => {
    expect((await run({}, [500, 0.2], treatment)).recommendation).toMatchObject({
      action,
      reason: expect.stringMatching(reason),
    });
  });

  it('asks more of each variant when there are several, and ends as inconclusive', async () => {
    const {
      metrics: [{ variants }],
      recommendation,
    } = await run(
      { variants: split({ a: 0.25, b: 0.25, c: 0.25, d: 0.25 }) },
      [500, 0.2],
      [500, 0.3],
      [500, 0.2],
      [500, 0.2],
    );
    expect([variants[1].sequential.p_value < 0.05, recommendation.action]).toEqual([
      true,
      'keep_running',
    ]);
    await move(service, 'complete');
    expect((await results()).recommendation.action).toBe('inconclusive');
  });

  it('finds no effect in a ramp from 10% to 50% over a rising baseline', async () => {
    await run({ variants: split({ control: 0.9, treatment: 0.1 }) }, [900, 0.1], [100, 0.1]);
    service.clock.advance({ days: 7 });
    await change(service, { variants: split({ control: 0.5, treatment: 0.5 }) });
    await probe.publishEvents([...arrivals(0, 500, 0.5), ...arrivals(1, 500, 0.5)]);

    const {
      srm,
      recommendation,
      metrics: [
        {
          variants: [control, treatment],
        },
      ],
    } = await results();
    expect(treatment.mean - control.mean).toBeGreaterThan(0.15);
    expect([treatment.difference, srm.p_value, recommendation.action]).toEqual([
      expect.closeTo(0, 9),
      expect.closeTo(1, 6),
      'keep_running',
    ]);
  });

  it('is backed by a pause when a guardrail is worse, with auto_pause alone', async () => {
    const status = async () => {
      service.clock.advance({ seconds: 5 });
      await service.runJobs();
      return (await service.as('experimenter').get('/api/v1/experiments/ranker')).body.status;
    };
    await run({ auto_pause: true }, [200, 0.2], [200, 0.2, 50]);
    expect(await status()).toBe('active');
    await change(service, { auto_pause: false });
    await probe.publishEvents([...arrivals(0, 200, 0.2), ...arrivals(1, 200, 0.2, 400)]);
    expect(await status()).toBe('active');

    await change(service, { auto_pause: true });
    expect([await status(), await outcome(service, 'u')]).toEqual(['paused', 'not_active']);
    const [entry] = (await service.as('experimenter').get('/api/v1/experiments/ranker/history'))
      .body.data;
    expect(entry).toMatchObject({
      action: 'paused',
      actor: 'assay',
      reason: expect.stringContaining(
        'treatment is worse than the control on the guardrail latency',
      ),
    });
  });
});

it.each([
  [[metric('sum', { field: undefined })], /required for a sum/],
  [[metric('count', { field: 'value' })], /not used by a count/],
  [[metric('count'), metric('count')], /used twice/],
])('refuses the metrics %j', async (metrics, error) => {
  await setUp();
  await change(service, { metrics }).expect(400, error);
});
