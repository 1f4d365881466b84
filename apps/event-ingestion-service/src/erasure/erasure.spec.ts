import { randomUUID } from 'node:crypto';
import { EVENT_CONSUMERS, TOPICS } from '@assay/events';
import { useProbe, useService } from '@assay/testing';
import { deadLetters, event, logBatch, logEvent, stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const service = useService(ingestionService);
const probe = useProbe(service);

const user = (unit_id) => ({ unit_type: 'user', unit_id });
const session = (unit_id) => ({ unit_type: 'session', unit_id });
const linking = (unit, ...links) => event({ ...unit, links });
const erase = async ({ unit_type, unit_id }, query = {}) =>
  (
    await service
      .as('admin')
      .delete(`/api/v1/units/${unit_type}/${encodeURIComponent(unit_id)}`)
      .query(query)
      .expect(200)
  ).body;
const storedIds = async () => (await stored(service)).map(({ unit_id }) => unit_id).sort();
const letters = async () => (await deadLetters(service)).map(({ body }) => body).sort();

/** On the inbound topic, where they wait for the service's next `runJobs`. */
const send = (values, tenantId = service.tenant) =>
  probe.send(
    TOPICS.inbound,
    values.map((value) => ({
      id: randomUUID(),
      type: 'event',
      tenantId,
      key: 'any',
      time: service.clock.now().toISOString(),
      data: typeof value === 'string' ? value : JSON.stringify(value),
    })),
  );

afterEach(() => service.clock.advance({ seconds: 1 }));

describe('erasing a user', () => {
  it('erases their sessions, from whichever side the link was stated, and tells of each', async () => {
    await logBatch(service, [
      linking(user('ann'), session('laptop')),
      linking(session('phone'), user('ann')),
      linking(session('old phone'), session('phone')),
      event(session('laptop')),
      event(session('other')),
    ]);
    const counts = { erased_events: 4, erased_sessions: 3, unlinked_units: [] };
    expect(await erase(user('ann'), { dry_run: true })).toMatchObject(counts);
    expect(await erase(user('ann'))).toMatchObject(counts);
    expect(await storedIds()).toEqual(['other']);
    const erasures = (await probe.heard(TOPICS.events)).filter(
      ({ headers }) => !headers.ce_subject,
    );
    expect(erasures.map(({ text }) => JSON.parse(text).unit_id).sort()).toEqual([
      'ann',
      'laptop',
      'old phone',
      'phone',
    ]);
  });

  it('follows a link whose event is gone, and one that version 1 kept only as a Segment field', async () => {
    await logBatch(service, [
      linking(user('ann'), session('a')),
      event(session('a')),
      event(session('17')),
    ]);
    await service.sql("DELETE FROM events WHERE unit_id = 'ann'");
    await logEvent(service, event({ ...user('ann'), segment: { anonymousId: 17 } }));
    await erase(user('ann'));
    expect(await storedIds()).toEqual([]);
  });

  it('spares other users and households, names them, and takes the links out of their events', async () => {
    const home = { unit_type: 'household', unit_id: 'home' };
    await logBatch(service, [
      linking(user('ann'), session('shared')),
      {
        ...linking(user('bob'), session('own'), session('shared')),
        segment: { anonymousId: 'shared' },
      },
      linking(home, user('ann')),
      event(session('own')),
    ]);
    expect((await erase(user('ann'))).unlinked_units).toEqual([home, user('bob')]);
    expect(await stored(service)).toMatchObject([
      session('own'),
      { ...home, links: [] },
      { links: [session('own')], extra: { segment: { anonymousId: null } } },
    ]);
  });

  it('leaves the user of a session that is erased alone', async () => {
    await logBatch(service, [
      linking(user('ann'), session('a'), session('b')),
      event(session('b')),
    ]);
    expect(await erase(session('a'))).toMatchObject({
      erased_events: 0,
      unlinked_units: [user('ann')],
    });
    expect(await storedIds()).toEqual(['ann', 'b']);
  });
});

const ABOUT = [
  '{"unit_type":"user","unit_id":"zoë-1000","event_type":',
  String.raw`{"unit_type":"user","unit_id":"zo\u00eb-1000",`,
  "{'userId': 'zoë-1000'}",
  'plan_accepted,zoë-1000,2026-01-01',
  JSON.stringify({ ...linking(session('s'), user('zoë-1000')), timestamp: 'never' }),
];
const NOT_ABOUT = [
  'plan_accepted,zoë-10001,2026-01-01',
  JSON.stringify(event({ ...session('zoë-1000'), timestamp: 'never' })),
  JSON.stringify(event({ payload: { word: 'zoë-1000' }, timestamp: 'never' })),
].sort();

describe.each(['before', 'after'])('dead letters that are read %s the erasure', (when) => {
  const eraseAround = async (unit) => {
    if (when === 'before') await service.runJobs();
    await erase(unit);
    await service.runJobs();
  };

  it('go if they name the unit, even if they cannot be parsed', async () => {
    await send([...ABOUT, ...NOT_ABOUT]);
    await eraseAround(user('zoë-1000'));
    expect(await letters()).toEqual(NOT_ABOUT);
  });

  it('go for a short id only where it stands as an id', async () => {
    await send(['{"unit_id": 42, "count": ', '{"unit_id": 420, "count": 42']);
    await eraseAround(user('42'));
    expect(await letters()).toEqual(['{"unit_id": 420, "count": 42']);
  });

  it("go if they name no tenant, and stay if they are another tenant's", async () => {
    const [id, neighbour] = [randomUUID(), randomUUID()];
    await send([`H${id}x`], '');
    await send([id], neighbour);
    await eraseAround(user(id));
    expect(
      await service.sql(
        "SELECT tenant_id FROM dead_letters WHERE position(convert_to($1, 'UTF8') IN value) > 0",
        [id],
      ),
    ).toEqual([{ tenant_id: neighbour }]);
  });
});

describe('messages that are under way', () => {
  it('are dropped, while those written after the erasure are stored', async () => {
    await send([event(user('ann')), event(user('bob')), linking(user('eve'), user('ann'))]);
    await erase(user('ann'));
    service.clock.advance({ seconds: 1 });
    await send([event({ ...user('ann'), event_type: 'flow_completed' })]);
    await service.runJobs();
    expect(await stored(service)).toMatchObject([
      { unit_id: 'ann', event_type: 'flow_completed' },
      { unit_id: 'eve', links: [] },
      { unit_id: 'bob' },
    ]);
  });

  it('take along a session that they link to the erased user', async () => {
    await logBatch(service, [event(session('a')), event(session('b'))]);
    await send([
      event(session('a')),
      linking(user('ann'), session('a')),
      linking(session('b'), user('ann')),
    ]);
    await erase(user('ann'));
    await service.runJobs();
    expect(await storedIds()).toEqual([]);
  });

  it.each(['custom.answer_reviewed', 'custom.answer_judged'])(
    'include a %s about an erased answer',
    async (event_type) => {
      const verdict = ({ body }) =>
        event({
          ...user('ann'),
          event_type,
          payload: { answer_event_id: body.event_id },
        });
      const before = await logEvent(service, event(user('ann')));
      await erase(user('ann'));
      service.clock.advance({ seconds: 1 });
      const after = await logEvent(service, event(user('ann')));
      await send([verdict(before), verdict(after)]);
      await service.runJobs();
      expect(await stored(service, { event_type })).toMatchObject([
        { payload: { answer_event_id: after.body.event_id } },
      ]);
    },
  );
});

it("clears PostgreSQL's queue of what came before the erasure, once every reader has passed it", async () => {
  const [id, home] = ['a "b" \\ (c)* é', { unit_type: 'household', unit_id: 'home' }];
  const queued = async () =>
    (
      await service.sql('SELECT messages FROM bus.batches WHERE topic = $1 ORDER BY position', [
        TOPICS.events,
      ])
    )
      .flatMap(({ messages }) => JSON.parse(messages))
      .filter(({ headers }) => headers.tenant_id === service.tenant)
      .map(({ value }) => JSON.parse(value));
  await logBatch(service, [event(user(id)), linking(home, user(id))]);
  await probe.heard(TOPICS.events);
  await erase(user(id));
  await logEvent(service, event({ ...user(id), event_type: 'flow_completed' }));
  expect(await probe.heard(TOPICS.events)).toHaveLength(4);
  await service.runJobs();
  expect(await queued()).toHaveLength(4);
  await service.sql(
    'INSERT INTO bus.cursors SELECT unnest($1::text[]), topic, head FROM bus.topics WHERE topic = $2',
    [Object.values(EVENT_CONSUMERS), TOPICS.events],
  );
  await service.runJobs();
  expect(await queued()).toMatchObject([{ ...home, links: [] }, { event_type: 'flow_completed' }]);
});
