import { randomUUID } from 'node:crypto';
import { useService } from '@assay/testing';
import { event, logBatch, logEvent, stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const service = useService(ingestionService, { env: { RATE_LIMIT_EVENTS_PER_UNIT: '2' } });
const importing = async (events) =>
  (await service.as('admin').post('/api/v1/events/import', { events }).expect(200)).body;

async function exported(query = {}) {
  const { text, headers } = await service
    .as('experimenter')
    .get('/api/v1/events/export')
    .query(query)
    .buffer()
    .expect(200);
  const events = (text.match(/.+/g) ?? []).map((line) => JSON.parse(line));
  expect(headers['x-event-count']).toBe(String(events.length));
  return events;
}

it("exports a span of one tenant's events in their order of acceptance, over many pages", async () => {
  expect(await exported()).toEqual([]);
  const days = ['03', '01', '02'].map((day) => `2026-02-${day}T00:00:00Z`);
  const events = Array.from({ length: 2000 }, (_, index) =>
    event({ unit_id: `${index}`, timestamp: days[index % 3] }),
  );
  await logBatch(service, events.slice(0, 1000));
  await service.as('producer', { tenant: 'neighbour' }).post('/api/v1/events', event());
  await logBatch(service, events.slice(1000));

  expect(await exported()).toMatchObject(events);
  expect(await exported({ from: days[1], to: days[0] })).toMatchObject(
    events.filter(({ timestamp }) => timestamp !== days[0]),
  );
});

it("imports past a unit's rate limit without spending it, and counts duplicates", async () => {
  const events = [1, 2, 3].map(() => event({ event_id: randomUUID().toUpperCase() }));
  expect(await importing([...events, events[0]])).toMatchObject({ accepted: 4, duplicates: 1 });
  expect(await importing([events[1], event({ event_id: 'x' }), event()])).toMatchObject({
    accepted: 2,
    duplicates: 1,
    errors: [{ index: 1, error: 'invalid_event_id' }],
  });
  await logEvent(service, event()).expect(200);
  expect(await stored(service)).toHaveLength(5);
});

it("keeps a field of someone else's event that has the name of one of ours", async () => {
  await importing([event({ flags: ['beta'], sent_by: 'ada' })]);
  expect(await stored(service)).toMatchObject([{ extra: { flags: ['beta'], sent_by: 'ada' } }]);
});

it('gives another tenant the same events from an export', async () => {
  await logBatch(service, [
    event({ unit_id: 'plain' }),
    event({ links: [{ unit_type: 'session', unit_id: 's' }], context: null, mine: { extra: 1 } }),
    event({ links: 'unreadable', extra: 1, sent_by: 'ada', timestamp: '9999-01-01T00:00:00Z' }),
  ]).expect(200);
  const events = await exported();
  service.tenant += '-copy';
  expect(await importing(events)).toMatchObject({ accepted: 3, duplicates: 0 });
  expect(await exported()).toEqual(events);
});

it('knows an event without an id by its content, however that is spelt', async () => {
  const first = event({ timestamp: '2026-01-01T10:00:00Z', metrics: { a: 1, b: 2 } });
  const respelt = {
    ...first,
    event_id: null,
    timestamp: '2026-01-01T11:00:00.000+01:00',
    metrics: { b: 2, a: 1, c: null },
  };
  const others = [{ metrics: { a: 2, b: 1 } }, { timestamp: '2026-01-01T10:00:00.000010Z' }];
  await importing([first]);
  expect(
    await importing([respelt, ...others.map((each) => ({ ...first, ...each }))]),
  ).toMatchObject({ accepted: 3, duplicates: 1 });
});

it('refuses an event that is nested without end, and no other', async () => {
  const deep = `${JSON.stringify(event()).slice(0, -1)},"payload":{"a":${'['.repeat(50_000)}${']'.repeat(50_000)}}}`;
  const { body } = await service
    .as('admin')
    .post('/api/v1/events/import', `{"events":[${deep},${JSON.stringify(event())}]}`)
    .expect(200);
  expect(body).toMatchObject({ accepted: 1, errors: [{ index: 0, error: 'invalid_payload' }] });
});
