// The requests of SDKs other than Node's, written out. The shipping tests run the SDKs themselves.
import { gzipSync } from 'node:zlib';
import { MIB } from '@assay/platform';
import { useService } from '@assay/testing';
import { deadLetters, event, EXPERIMENT, stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const ORIGIN = 'https://shop.example';
const service = useService(ingestionService, {
  env: { CORS_ORIGINS: ORIGIN, RATE_LIMIT_EVENTS_PER_TRACKER: '10' },
});

const track = (fields = {}) => ({ type: 'track', event: 'Seen', userId: 'u', ...fields });
const send = (batch, rest = {}, role = 'producer') =>
  service.as(role).post('/v1/batch', { batch, ...rest });
const keyOf = (role) => service.as(role).token;
const session = (unit_id) => ({ unit_type: 'session', unit_id });
const user = (unit_id) => ({ unit_type: 'user', unit_id });

describe('routes', () => {
  it.each(['/v1/batch', '/v1/b', '/v1/import', '/v1/import/'])(
    '%s takes a batch with its key in the body, and refuses one without',
    async (path) => {
      const post = (writeKey) => service.anonymous.post(path, { batch: [track()], writeKey });
      for (const writeKey of [undefined, 'no token', { a: 1 }]) await post(writeKey).expect(401);
      await post(keyOf('experimenter')).expect(403);
      await post(keyOf('producer')).expect(200, { success: true });
      expect(await stored(service)).toHaveLength(1);
    },
  );

  it.each(['track', 'identify', 'page', 'screen', 'group', 'alias'])(
    'takes one %s call at its long and its short path, and stores no key',
    async (call) => {
      const writeKey = keyOf('tracker');
      for (const path of [call, call[0]])
        await service.anonymous
          .post(`/v1/${path}`, { userId: 'u', event: 'Seen', writeKey })
          .expect(200, { success: true });
      const event_type = call === 'track' ? 'custom.seen' : `custom.${call}`;
      expect(await stored(service)).toMatchObject([{ event_type }, { event_type }]);
      expect(JSON.stringify(await stored(service))).not.toContain(writeKey);
    },
  );

  it.each(['text/plain', 'application/x-www-form-urlencoded', 'application/json'])(
    'reads gzipped JSON that is labelled %s',
    async (type) => {
      await service.anonymous
        .post('/v1/import')
        .auth(keyOf('producer'), '')
        .set({ 'content-type': type, 'content-encoding': 'gzip' })
        .serialize((bytes) => bytes)
        .send(gzipSync(JSON.stringify({ batch: [track()] })))
        .expect(200);
      expect(await stored(service)).toHaveLength(1);
    },
  );

  it('goes by the header where the body has a key too', async () => {
    await send([track()], { writeKey: 'shop' }).expect(200);
    await send([track()], { writeKey: keyOf('producer') }, 'experimenter').expect(403);
  });

  it.each(['/v1/batch', '/v1/b', '/v1/t', '/v1/identify'])('opens %s to pages', async (path) => {
    const allowed = ['access-control-allow-origin', ORIGIN];
    await service.anonymous
      .request('options', path)
      .set({ origin: ORIGIN, 'access-control-request-method': 'POST' })
      .expect(204)
      .expect(...allowed);
    await service.anonymous
      .post(path, {})
      .set({ origin: ORIGIN })
      .expect(401)
      .expect(...allowed);
  });

  it('gives an SDK the address at which it was reached, through a proxy too', async () => {
    const apiKey = keyOf('tracker');
    const read = async (headers) =>
      (await service.anonymous.get(`/v1/projects/${apiKey}/settings`).set(headers).expect(200)).body
        .integrations['Segment.io'];
    expect([
      await read({}),
      await read({ 'x-forwarded-host': 'events.example', 'x-forwarded-proto': 'https, http' }),
    ]).toEqual([
      { apiKey, apiHost: `${new URL(service.url).host}/v1`, protocol: 'http' },
      { apiKey, apiHost: 'events.example/v1', protocol: 'https' },
    ]);
    expect(JSON.stringify(service.logs)).not.toContain(apiKey);
  });
});

describe('a bad request', () => {
  const deep = `${'{"a":'.repeat(8000)}1${'}'.repeat(8000)}`;
  const many = (count) => Array(count).fill('{}').join();

  it.each([
    ['a body that is cut short', '/v1/b', '{"batch":[NaN, "a\\', 400],
    ['a real form', '/v1/b', 'batch=1', 400],
    ['no batch', '/v1/b', '{}', 400],
    ['a call that is no object', '/v1/t', '[]', 400],
    ['a deep context', '/v1/b', `{"batch":[{}],"context":${deep}}`, 400],
    ['too many messages', '/v1/b', `{"batch":[${many(2501)}]}`, 413],
    ['countless arrays', '/v1/b', '['.repeat(300_000), 413],
    [
      'a context that its copies make too large',
      '/v1/b',
      `{"batch":[${many(2000)}],"context":{"a":"${'x'.repeat(10_000)}"}}`,
      413,
    ],
  ])("such as %s gets an error with Segment's fields", async (_name, path, text, status) => {
    const { body } = await service.as('producer').post(path, text).expect(status);
    expect(body).toMatchObject({ success: false, code: body.error, message: expect.any(String) });
  });

  it('is read no further than 1 MiB if anyone could have sent it', async () => {
    const body = { batch: [track()], writeKey: keyOf('producer'), padding: ' '.repeat(MIB) };
    await service.anonymous.post('/v1/b', body).expect(413, /Authorization header/);
    await service.as('tracker').post('/v1/b', body).expect(413);
    await service.as('producer').post('/v1/b', body).expect(200);
  });

  it('loses none of the good messages beside a bad one', async () => {
    const bad = [null, 7, track({ context: 'x' }), track({ event: 'x '.repeat(MIB) })];
    const unnamed = [1, 2].map(() => track({ event: ' ', messageId: '' }));
    await send([...bad, ...unnamed, track()], { context: { a: 1 }, sentAt: 7 }).expect(200);
    expect(await stored(service)).toHaveLength(1);
    expect(
      await service.sql('SELECT 1 FROM dead_letters WHERE tenant_id = $1', [service.tenant]),
    ).toHaveLength(6);
  });
});

it('drops only the metrics that Python wrote as NaN or Infinity', async () => {
  const properties = '{"a": NaN, "b": Infinity, "c": -Infinity, "d": 2, "e": "is: NaN"}';
  const batch = `[{"userId": "u", "event": "Seen", "properties": ${properties}}]`;
  await service.as('producer').post('/v1/batch', `{"batch": ${batch}}`).expect(200);
  const [{ metrics, payload }] = await stored(service);
  expect([metrics, payload]).toEqual([{ d: 2 }, { a: null, b: null, c: null, d: 2, e: 'is: NaN' }]);
});

it("gives each message its batch's context", async () => {
  const context = { locale: 'de', experiments: [EXPERIMENT] };
  await send([track({ context: { locale: 'fr' } })], { context }).expect(200);
  expect(await stored(service)).toMatchObject([
    { context: { locale: 'fr' }, experiments: [EXPERIMENT] },
  ]);
});

it("finds the traits of RudderStack's identify call in its context", async () => {
  await send([{ type: 'identify', userId: 'u', context: { traits: { plan: 'pro' } } }]).expect(200);
  expect(await stored(service)).toMatchObject([{ payload: { plan: 'pro' } }]);
});

describe('a clock', () => {
  beforeEach(() => service.clock.set('2026-03-01T12:00:00Z'));
  // A minute passed between the event and its sending, on a phone that is a day slow.
  const [timestamp, sentAt] = ['2026-02-28T11:59:00Z', '2026-02-28T13:00:00+01:00'];
  const corrected = '2026-03-01T11:59:00.000Z';

  it.each([
    ["by its batch's sentAt", { timestamp, sentAt: '2026-01-01T00:00:00Z' }, { sentAt }],
    ["by its message's sentAt", { timestamp, sentAt }, {}],
    ['for RudderStack', { originalTimestamp: timestamp, sentAt }, {}],
    ['if it is fast', { timestamp: '2031-01-01T00:00:00Z' }, { sentAt: '2031-01-01T00:01:00Z' }],
  ])('is corrected %s', async (_name, fields, rest) => {
    await send([track(fields)], rest).expect(200);
    const originalTimestamp = fields.timestamp ?? timestamp;
    expect(await stored(service)).toMatchObject([
      { timestamp: corrected, extra: { segment: { originalTimestamp } } },
    ]);
  });

  it.each([
    ['without a sentAt', {}, {}],
    ['with a sentAt that is no time', {}, { sentAt: '2026-02-28T12:00:00' }],
    ['within five seconds of ours', {}, { sentAt: '2026-03-01T11:59:55Z' }],
    ['in an export', { originalTimestamp: '2026-02-27T11:59:00Z' }, { sentAt }],
    ['on a server', {}, { sentAt, context: { library: { name: 'analytics-java' } } }],
  ])('is believed %s', async (_name, fields, rest) => {
    await send([track({ timestamp, ...fields })], rest).expect(200);
    expect(await stored(service)).toMatchObject([{ timestamp }]);
  });

  it('is corrected once, whenever a retry or a replay comes', async () => {
    const batch = [
      track({ timestamp, messageId: 'good' }),
      track({ timestamp, messageId: 'bad', userId: null }),
    ];
    await send(batch, { sentAt }).expect(200);
    service.clock.advance({ hours: 1 });
    await send(batch, { sentAt }).expect(200);

    const letters = await deadLetters(service);
    expect(letters).toHaveLength(1);
    const path = `/api/v1/dead-letters/${letters[0].id}`;
    const kept = JSON.parse((await service.as('admin').get(path)).body.body);
    const body = JSON.stringify({ ...kept, userId: 'u' });
    await service.as('admin').post(`${path}/replay`, { body }).expect(200);
    expect(await stored(service)).toMatchObject([
      { timestamp: corrected },
      { timestamp: corrected },
    ]);
  });
});

describe('links', () => {
  const alias = (fields) => ({ type: 'alias', userId: 'u', ...fields });

  it.each([
    ['a track call', track({ anonymousId: 'a' }), [session('a')]],
    ['an identify call', { type: 'identify', userId: 'u', anonymousId: 7 }, [session('7')]],
    ['a visitor', track({ userId: '', anonymousId: 'a' }), undefined],
    ['a user alone', track({ anonymousId: null, previousId: 'p' }), undefined],
    ["a visitor's alias", alias({ previousId: 'a', anonymousId: 'a' }), [session('a')]],
    ['an alias of what may be a shared device', alias({ previousId: 'p' }), [session('p')]],
    [
      "a user's alias",
      alias({ previousId: 'p', anonymousId: 'a' }),
      [session('a'), session('p'), user('p')],
    ],
    ['an alias of itself', alias({ previousId: 'u', anonymousId: 'a' }), [session('a')]],
  ])('of %s', async (_name, message, links) => {
    await send([message]).expect(200);
    const [found] = await stored(service);
    expect([found.links, found.extra.segment.anonymousId]).toEqual([links, message.anonymousId]);
  });

  it('that cannot be read flag the event, and do not lose it', async () => {
    await send([track({ anonymousId: 'x'.repeat(300) })]).expect(200);
    expect(await stored(service)).toMatchObject([{ flags: ['unreadable_links'] }]);
  });
});

describe('a public key', () => {
  it('joins no two users, sends no reserved type, and opens no other route', async () => {
    const batch = [
      { type: 'alias', userId: 'u', previousId: 'p', anonymousId: 'a' },
      track({ event: 'Course Completed' }),
    ];
    await send(batch, {}, 'tracker').expect(200);
    expect((await stored(service)).map(({ links }) => links)).toEqual([
      [session('a'), session('p')],
    ]);
    await service.as('tracker').post('/api/v1/events', event()).expect(403);
  });

  it('has a limit, at which whole requests are refused until the minute is over', async () => {
    const six = Array(6).fill(track());
    await send(six, {}, 'tracker').expect(200).expect('ratelimit-remaining', '4');
    await send(six, {}, 'tracker').expect(200);
    await send(six, {}, 'tracker').expect(429).expect('retry-after', '60');
    expect([(await stored(service)).length, await deadLetters(service)]).toEqual([12, []]);

    await send(six, {}, 'producer').expect(200);
    service.clock.advance({ minutes: 1 });
    await send(six, {}, 'tracker').expect(200);
  });
});
