import { randomUUID } from 'node:crypto';
import { change, move, outcome } from '../experiments/experiments.fixtures';
import { metric, times, useResults } from '../results/results.fixtures';

const { service, probe, results, setUp, accepted, at, totals } = useResults();
const keyOf = async ({ id }) =>
  (await service.sql('SELECT key FROM experiments WHERE id = $1', [id]))[0].key;
const factsKept = async () =>
  (
    await service.sql('SELECT unit_id FROM facts WHERE tenant_id = $1 ORDER BY 1', [service.tenant])
  ).map(({ unit_id }) => unit_id);

it('counts a unit once that is assigned after its first events, whichever is seen first', async () => {
  const { variants } = await setUp();
  await probe.publishEvents([accepted('early', undefined, 1, at(1))]);
  const name = await outcome(service, 'early');
  await probe.publishEvents([
    accepted(
      'early',
      variants.findIndex((variant) => variant.name === name),
    ),
  ]);
  await Promise.all(times(20, (unit) => outcome(service, `silent ${unit}`)));
  expect(await totals()).toEqual([21, 2]);
  await service.runJobs();
  expect(await totals()).toEqual([21, 2]);
});

it('leaves no error behind when a unit with an enormous value is erased', async () => {
  await setUp({ metrics: [metric('sum')] });
  await probe.publishEvents(times(40, (unit) => accepted(`u${unit}`, unit % 2, 1e9 + (unit % 7))));
  const before = await results();
  await probe.publishEvents([accepted('huge', 1, 1e99)]);
  await probe.erase({ unit_type: 'user', unit_id: 'huge' });
  expect(await results()).toEqual(before);
});

it("keeps no payload, and after 30 days only the facts that an experiment's units need", async () => {
  await setUp();
  await outcome(service, 'assigned');
  const payload = { text: 'confidential' };
  await probe.publishEvents([
    accepted('assigned', undefined, 1, { payload }),
    ...['assigned', 'named'].flatMap((unit) =>
      [-13, -15].map((days) => accepted(unit, undefined, 1, at(days * 24))),
    ),
    accepted('named', 0),
    accepted('stranger'),
  ]);
  service.clock.advance({ hours: 1 });
  await move(service, 'complete').expect(200);
  await probe.publishEvents([accepted('assigned'), accepted('latecomer', 0)]);
  expect(await service.sql("SELECT FROM facts WHERE facts::text LIKE '%confidential%'")).toEqual(
    [],
  );

  service.clock.advance({ days: 29 });
  await service.runJobs();
  expect(await factsKept()).toHaveLength(9);
  service.clock.advance({ days: 2 });
  await service.runJobs();
  expect(await factsKept()).toEqual(['assigned', 'assigned', 'named', 'named']);
  await change(service, { metrics: [metric('sum')] }).expect(200);
  expect(await totals()).toEqual([2, 2]);
});

it("keeps version 1's figures, adds later events, and says from when a new option counts", async () => {
  const experiment = await setUp({ metrics: [metric('sum')] });
  const key = await keyOf(experiment);
  await service.sql(`
    SET assay.erasing = on;
    UPDATE experiments SET facts_since = '${at(0).timestamp}' WHERE key = ${key};
    INSERT INTO participants VALUES (${key}, 0, false, false, '${at(-9).timestamp}', '${experiment.variants[0].id}', NULL, 'old',
      '{user}', ARRAY['plan_accepted', E'plan_accepted\\nvalue'], '{2,2}', '{0,30}')`);
  expect(await totals()).toEqual([1, 30]);
  await probe.publishEvents([accepted('old', 0, 5)]);
  const metrics = [
    metric('mean'),
    metric('sum', { cap: 33 }),
    metric('count', { window_hours: 24 }),
  ];
  await change(service, { metrics }).expect(200);
  const body = await results();
  expect(body.metrics.map(({ variants }) => variants[0].mean)).toEqual([35 / 3, 33, 1]);
  expect(body.warnings[0]).toContain(`For count, events count from ${at(0).timestamp}`);
  await probe.erase({ unit_type: 'user', unit_id: 'old' });
  expect([await totals(), await service.sql('SELECT FROM participants')]).toEqual([[0, 0], []]);
});

it('counts a large experiment again in the background, and never shows a part as the whole', async () => {
  const UNITS = 24_000;
  const experiment = await setUp();
  const key = await keyOf(experiment);
  await service.sql(
    `WITH units AS (SELECT 'u' || n AS id, n FROM generate_series(1, ${UNITS}) n),
     assigned AS (
       INSERT INTO assignments (experiment_key, period, variant_id, assigned_at, unit_type, unit_id)
       SELECT ${key}, 0, ($1::uuid[])[n % 2 + 1], $2, 'user', id FROM units
     )
     INSERT INTO facts (tenant_id, unit_id, unit_type, event_type, occurred_at, received_at, metrics)
     SELECT $3, id, 'user', 'plan_accepted', $2, $2, json_build_object('value', n % 100) FROM units`,
    [experiment.variants.map(({ id }) => id), service.clock.now(), service.tenant],
  );
  await service.runJobs();
  const frozenAt = at(0).timestamp;
  await change(service, {
    metrics: [metric('count', { role: 'secondary' }), metric('quantile', { quantile: 0.5 })],
  });
  await results();
  service.clock.advance({ seconds: 30 });
  const during = await results();
  expect(during).toMatchObject({
    units: UNITS,
    computed_at: frozenAt,
    recommendation: {
      action: 'withheld',
      reason: expect.stringContaining('quantile is still being computed'),
    },
    metrics: [
      { variants: [{ mean: 1 }, { mean: 1 }] },
      { variants: [{ mean: null }, { mean: null }] },
    ],
  });
  expect(during.warnings[0]).toContain('is being counted again');

  // On either side of where the count has got to, and new to it.
  await probe.publishEvents([accepted('u1'), accepted('u9999'), accepted(randomUUID(), 0)]);
  expect(await totals()).toEqual([UNITS + 1, UNITS + 3]);
  const after = await results();
  expect(after).toMatchObject({ computed_at: at(0).timestamp, warnings: [] });
  expect(after.metrics[1].variants.map(({ mean }) => mean)).toEqual([48, 49]);
  await move(service, 'complete');
});

it('reads the facts of a very active unit whole, beside those of others', async () => {
  await setUp({ metrics: [] });
  await probe.publishEvents(['a', 'busy', 'c'].map((unit) => accepted(unit, 0)));
  await service.sql(
    `INSERT INTO facts (tenant_id, unit_id, unit_type, event_type, occurred_at, received_at, named)
     SELECT tenant_id, unit_id, unit_type, event_type, occurred_at, received_at, named FROM facts, generate_series(1, 12000)
     WHERE tenant_id = $1 AND unit_id = 'busy'`,
    [service.tenant],
  );
  await change(service, { metrics: [metric('count')] }).expect(200);
  expect(await totals()).toEqual([3, 12_003]);
});
