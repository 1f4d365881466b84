import { randomUUID } from 'node:crypto';
import { useService } from '@assay/testing';
import { event, logBatch, logEvent } from '../intake/intake.fixtures';
import { Arrivals1797800002001 } from '../migrations/1797800002001-arrivals';
import { ingestionService } from '../service';

const service = useService(ingestionService);
const list = async (replica = service) =>
  (await replica.as('experimenter').get('/api/v1/event-types').expect(200)).body;
const tallies = () =>
  service.sql('SELECT * FROM event_tallies WHERE tenant_id = $1', [service.tenant]);
const keys = (prefix, count) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [prefix + index, 1]));

/** As version 1 stores events, which tallies nothing. */
const storeAsVersion1 = (tenant, count, document) =>
  service.sql(
    `INSERT INTO events (tenant_id, id, position, event_type, unit_type, unit_id, occurred_at, size, document)
     SELECT $1, gen_random_uuid(), nextval('event_positions'), 'plan_accepted', 'user', 'u', now(), 1, $3
     FROM generate_series(1, $2)`,
    [tenant, count, { received_at: '2026-01-01T00:00:00.000Z', ...document }],
  );

it('lists what any replica has accepted, each event once, before and after merging', async () => {
  const replica = await service.replica();
  const repeated = event({ event_id: randomUUID(), metrics: { cost: 1, skipped: null } });
  await logBatch(service, [repeated, event({ timestamp: null, metrics: { refused: 1 } })]);
  await logEvent(replica, repeated);
  await service.as('producer', { tenant: 'neighbour' }).post('/api/v1/events', event());
  await service.runJobs();
  service.clock.advance({ minutes: 1 });
  await logBatch(replica, [
    event({ metrics: { latency_ms: 2 }, context: { plan: 'pro', constructor: 1 } }),
    event({ event_type: 'custom.seen', context: null }),
  ]);

  const common = { last_seen_at: service.clock.now().toISOString(), keys_truncated: false };
  const expected = {
    data: [
      {
        event_type: 'plan_accepted',
        count: 2,
        metric_keys: ['cost', 'latency_ms'],
        context_keys: ['constructor', 'plan'],
        ...common,
      },
      { event_type: 'custom.seen', count: 1, metric_keys: [], context_keys: [], ...common },
    ],
    truncated: false,
    backfilling: false,
  };
  expect(await list()).toEqual(expected);
  await Promise.all([service.runJobs(), replica.runJobs()]);
  expect([await list(replica), (await tallies()).length]).toEqual([expected, 2]);
  await replica.stop();
});

it('makes no writer wait for a tally', async () => {
  await logEvent(service, event({ metrics: { cost: 1 } }));
  await service.runJobs();
  const lock = await service.hold('SELECT FROM event_tallies FOR UPDATE');
  await logEvent(service, event({ metrics: { cost: 1 } })).expect(200);
  await lock.release();
  expect((await list()).data).toMatchObject([{ count: 2 }]);
});

it('keeps the commonest types and keys, and says that it has cut the rest', async () => {
  const usual = event({ context: { plan: 'pro' } });
  await logBatch(service, [usual, usual]);
  await service.runJobs();
  await logBatch(service, [
    event({ context: keys('once-', 300) }),
    ...Object.keys(keys('custom.', 500)).map((event_type) => event({ event_type })),
  ]).expect(200);
  await service.runJobs();

  const { data, truncated } = await list();
  expect([data.length, truncated, data[0].context_keys.length]).toEqual([500, true, 200]);
  expect(data[0]).toMatchObject({
    count: 3,
    keys_truncated: true,
    context_keys: expect.arrayContaining(['plan']),
  });
});

it.each([true, false])(
  "forgets the keys and types that only an erased unit's events had (merged first: %s)",
  async (mergedFirst) => {
    await logBatch(service, [
      event({ metrics: { cost: 1 } }),
      event({ unit_id: 'ada', metrics: { cost: 1, ada_score: 1 }, context: { ada: true } }),
      event({ unit_id: 'ada', event_type: 'custom.ada_arrived' }),
    ]);
    if (mergedFirst) await service.runJobs();
    await service.as('admin').delete('/api/v1/units/user/ada').expect(200);
    await service.runJobs();

    expect((await list()).data).toMatchObject([
      { count: 2, metric_keys: ['cost'], context_keys: [] },
    ]);
    expect(JSON.stringify(await tallies())).not.toMatch(/"ada|\.ada/);
  },
);

it('counts what version 1 stored before the upgrade and during it, once', async () => {
  const migrate = (direction) =>
    new Arrivals1797800002001()[direction]({ query: (text) => service.sql(text) });
  await migrate('down');
  await storeAsVersion1(service.tenant, 1, { metrics: { rare: 1 }, context: null });
  await storeAsVersion1(service.tenant, 2100, { metrics: null, context: { plan: 'pro' } });
  await storeAsVersion1('~last', 3, {});
  await migrate('up');
  await service.restart();
  await storeAsVersion1(service.tenant, 10, {});
  await logEvent(service, event({ metrics: { cost: 1 } }));
  expect(await list()).toMatchObject({ data: [{ count: 11 }], backfilling: true });

  await service.runJobs();
  expect(await list()).toMatchObject({
    data: [{ count: 2112, metric_keys: ['cost', 'rare'], context_keys: ['plan'] }],
    backfilling: false,
  });
  service.tenant = '~last';
  expect((await list()).data).toMatchObject([
    { count: 3, last_seen_at: '2026-01-01T00:00:00.000Z' },
  ]);
});
