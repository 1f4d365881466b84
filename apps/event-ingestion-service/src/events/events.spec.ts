import { randomUUID } from 'node:crypto';
import { TOPICS } from '@assay/events';
import { useProbe, useService } from '@assay/testing';
import {
  deadLetters,
  event,
  EXPERIMENT,
  logBatch,
  logEvent,
  stored,
} from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const service = useService(ingestionService);
const probe = useProbe(service);
const admin = () => service.as('admin');
const units = (events) => events.map(({ unit_id }) => unit_id).join('');
const inbound = (...values) =>
  probe.publish(
    TOPICS.inbound,
    values.map((value) => ({
      id: randomUUID(),
      type: 'test',
      key: 'k',
      time: event().timestamp,
      data: typeof value === 'string' ? value : JSON.stringify(value),
    })),
  );

describe('listing events', () => {
  it.each([
    [{}, 'cba'],
    [{ unit_id: 'b' }, 'b'],
    [{ event_type: 'plan_accepted' }, 'ca'],
    [{ experiment_id: EXPERIMENT.experiment_id.toUpperCase() }, 'c'],
    [{ from: '2026-02-01T10:00:00Z' }, 'cb'],
    [{ to: '2026-02-01T10:00:00Z' }, 'a'],
  ])('by %j gives %s', async (query, expected) => {
    await logBatch(service, [
      event({ unit_id: 'a', timestamp: '2026-01-01T00:00:00Z' }),
      event({ unit_id: 'b', event_type: 'plan_rejected' }),
      event({ unit_id: 'c', experiments: [EXPERIMENT] }),
    ]);
    expect(units(await stored(service, query))).toBe(expected);
  });

  it('goes by pages, which are shorter when the events are large', async () => {
    await logBatch(
      service,
      [...'abcdefghij'].map((unit_id) =>
        event({ unit_id, payload: { text: 'x'.repeat(1_000_000) } }),
      ),
    ).expect(200);
    const first = (await admin().get('/api/v1/events')).body;
    const second = (
      await admin().get('/api/v1/events').query({ cursor: first.pagination.nextCursor })
    ).body;
    expect([units(first.data), units(second.data), second.pagination.nextCursor]).toEqual([
      'jihgfedc',
      'ba',
      null,
    ]);
  });

  it("finds no other tenant's by its id", async () => {
    const { event_id } = (await logEvent(service, event())).body;
    await service
      .as('admin', { tenant: 'neighbour' })
      .get(`/api/v1/events/${event_id}`)
      .expect(404);
  });
});

it('republishes a span of events in their first order, for consumers that have not seen them', async () => {
  const many = Array.from({ length: 1000 }, (_, index) => event({ unit_id: `${index},` }));
  await logBatch(service, [
    event({ timestamp: '2025-01-01T00:00:00Z' }),
    event({ unit_id: 'first,' }),
  ]);
  await logBatch(service, many);
  await service.sql('DELETE FROM outbox');

  const span = { from: '2026-01-01T00:00:00Z' };
  const { body } = await admin().post('/api/v1/events/republish', span).expect(200);
  await admin()
    .post('/api/v1/events/republish', { ...span, cursor: body.next_cursor })
    .expect(200, { republished: 1, next_cursor: null });
  await admin().post('/api/v1/events/republish', span).expect(200);
  expect(units((await probe.heard(TOPICS.events)).map(({ text }) => JSON.parse(text)))).toBe(
    `first,${units(many)}`,
  );
});

it("erases one unit's events and dead letters, and tells the consumers after its last event", async () => {
  await logBatch(service, [event(), event({ unit_type: 'session' }), event()]);
  await service.as('producer', { tenant: 'neighbour-2' }).post('/api/v1/events', event());
  await inbound(event({ timestamp: 'never' }), event({ unit_id: 'other', timestamp: 'never' }));

  expect((await admin().delete('/api/v1/units/user/u').expect(200)).body.erased_events).toBe(2);
  expect(await stored(service)).toMatchObject([{ unit_type: 'session' }]);
  expect(await deadLetters(service)).toMatchObject([{ body: expect.stringContaining('other') }]);
  expect((await probe.heard(TOPICS.events)).at(-1)).toMatchObject({
    headers: { ce_type: 'assay.unit.erased.v1' },
    text: '{"unit_type":"user","unit_id":"u"}',
  });
  service.tenant = 'neighbour-2';
  expect(await stored(service)).toHaveLength(1);
});

describe('the inbound topic', () => {
  it('gives events the same check, and sets bad ones aside without holding up the rest', async () => {
    await inbound(
      '{"event_type":',
      event({ timestamp: null }),
      event({ event_type: 'custom.course_completed' }),
    );
    expect(await stored(service)).toMatchObject([
      { event_type: 'custom.course_completed', sent_by: '/assay/probe' },
    ]);
    expect(await deadLetters(service)).toMatchObject([
      { topic: TOPICS.inbound, reason: 'missing_timestamp: timestamp is required' },
      { reason: expect.stringMatching(/^invalid_json/), body: '{"event_type":' },
    ]);
  });

  it('keeps a dead letter until a replay succeeds or it is discarded', async () => {
    await inbound(event({ timestamp: null }), 'junk');
    const [junk, mendable] = (await deadLetters(service)).map(
      ({ id }) => `/api/v1/dead-letters/${id}`,
    );
    await service.as('admin', { tenant: 'neighbour' }).post(`${mendable}/replay`).expect(404);
    await admin()
      .post(`${mendable}/replay`)
      .expect(422, /missing_timestamp/);
    await admin().get(mendable).expect(200);

    const replays = await Promise.all(
      [1, 2].map(() => admin().post(`${mendable}/replay`, { body: JSON.stringify(event()) })),
    );
    expect(replays.map(({ status }) => status).sort()).toEqual([200, 404]);
    await admin().delete(junk).expect(204);
    expect([(await stored(service)).length, await deadLetters(service)]).toEqual([1, []]);
  });
});

it('removes old events of every tenant only when told to', async () => {
  const events = [
    event({ unit_id: 'old', timestamp: '2026-01-30T11:59:59Z' }),
    event({ unit_id: 'new', timestamp: '2026-01-30T12:00:00Z' }),
  ];
  await logBatch(service, events);
  await service.runJobs();
  expect(await stored(service)).toHaveLength(2);

  await (await service.replica({ EVENT_RETENTION_DAYS: '30' })).runJobs();
  expect(units(await stored(service))).toBe('new');
  expect(
    await service.sql(`SELECT FROM events WHERE occurred_at < '2026-01-30T12:00:00Z'`),
  ).toEqual([]);
});
