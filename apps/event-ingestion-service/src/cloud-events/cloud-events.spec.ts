import { MIB } from '@assay/platform';
import { useService } from '@assay/testing';
import { CloudEvent, emitterFor, httpTransport, Mode } from 'cloudevents';
import { event, EXPERIMENT, stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const service = useService(ingestionService);
const STRUCTURED = 'application/cloudevents+json';
const BATCH = 'application/cloudevents-batch+json';
const time = '2026-02-02T10:00:00.000Z';
const attributes = { specversion: '1.0', id: '1', source: '/shop', type: 'paid', time };
const cloudEvent = (fields) => ({ ...attributes, subject: 'user/u', ...fields });

const post = (type, body, path = '', role = 'producer') =>
  service
    .as(role)
    .post(`/api/v1/events${path}`)
    .type(type)
    .send(typeof body === 'string' ? body : JSON.stringify(body));
const headersOf = (fields) =>
  Object.fromEntries(
    Object.entries(cloudEvent(fields)).map(([name, value]) => [`ce-${name}`, value]),
  );

async function emit(mode, fields) {
  const send = emitterFor(httpTransport(`${service.url}/api/v1/events`), { mode });
  const headers = { authorization: `Bearer ${service.as('producer').token}` };
  return JSON.parse((await send(new CloudEvent(cloudEvent(fields)), { headers })).body);
}

describe.each([Mode.BINARY, Mode.STRUCTURED])('the SDK for JavaScript, in %s mode,', (mode) => {
  const unit = { unit_type: 'user', unit_id: 'u' };
  const json = 'application/json';
  it.each([
    [
      'data of its own',
      { data: { total: 19.5, item: 'é' }, region: 'eu' },
      {
        ...unit,
        event_type: 'custom.paid',
        timestamp: expect.stringMatching(/^2026-02-02T10:00:00/),
        metrics: { total: 19.5 },
        payload: { total: 19.5, item: 'é' },
        extra: { cloudevent: { id: '1', source: '/shop', region: 'eu' } },
      },
    ],
    [
      'a whole event',
      { data: event({ unit_id: 'own' }) },
      { unit_id: 'own', event_type: 'plan_accepted' },
    ],
    [
      'some of our fields',
      { type: 'plan_accepted', data: { experiments: [EXPERIMENT], metrics: { a: 1 }, b: 2 } },
      {
        event_type: 'plan_accepted',
        experiments: [EXPERIMENT],
        metrics: { a: 1 },
        payload: { b: 2 },
      },
    ],
    [
      'the unit in the data',
      { subject: 'orders/7', data: { unit_type: 'session', unit_id: 's' } },
      { unit_type: 'session', unit_id: 's' },
    ],
    [
      'a subject that it does not encode',
      { subject: 'user/zoë 5%', data: {} },
      { unit_id: 'zoë 5%' },
    ],
    ['text', { datacontenttype: 'text/plain', data: '42' }, { payload: { data: '42' } }],
    ['a list', { data: [1] }, { payload: { data: [1] } }],
    [
      'JSON as bytes',
      { datacontenttype: json, data: Buffer.from('{"a":1}') },
      { metrics: { a: 1 } },
    ],
    [
      'other bytes',
      { datacontenttype: 'image/png', data: Buffer.from([0x89, 0]) },
      { payload: { data_base64: 'iQA=' } },
    ],
    ['version 0.3', { specversion: '0.3', data: { a: 1 } }, { metrics: { a: 1 } }],
  ])('sends %s', async (_name, fields, expected) => {
    const { event_id } = await emit(mode, fields);
    expect(await stored(service)).toMatchObject([{ event_id, ...expected }]);
  });
});

it('stores a source and an id once, in whichever modes they come', async () => {
  await emit(Mode.BINARY, { data: {} });
  await emit(Mode.STRUCTURED);
  await post(BATCH, [cloudEvent(), cloudEvent({ source: '/other' })]).expect(200);
  expect(await stored(service)).toHaveLength(2);
});

it('decodes headers as the binding says, needs no data, and dates an event on arrival', async () => {
  const { 'ce-time': _time, ...headers } = headersOf({ subject: '"user/%E2%82%AC \\"%2541"' });
  await service.as('producer').post('/api/v1/events').set(headers).expect(200);
  const [{ unit_id, timestamp }] = await stored(service);
  expect([unit_id, new Date(timestamp)]).toEqual(['€ "%41', service.clock.now()]);
});

it("drops only the metric that is Python's NaN", async () => {
  const text = JSON.stringify([cloudEvent({ data: { a: 1, b: 'NAN' } })]).replace('"NAN"', 'NaN');
  await post(BATCH, text).expect(200);
  expect((await stored(service)).map(({ metrics }) => metrics)).toEqual([{ a: 1 }]);
});

it('keeps every digit of a number', async () => {
  await post('application/json', '{"order":9007199254740993}').set(headersOf()).expect(200);
  await service
    .as('admin')
    .get('/api/v1/events')
    .expect(/"payload":{"order":9007199254740993}/);
});

it.each(['', '/batch'])('at events%s, loses no event of a batch to a bad one', async (path) => {
  const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`;
  const faults = {
    missing_id: cloudEvent({ id: '' }),
    missing_type: cloudEvent({ type: { toString: 1 } }),
    invalid_specversion: cloudEvent({ specversion: '2.0' }),
    invalid_subject: cloudEvent({ subject: 'photo.jpg' }),
    missing_unit_type: cloudEvent({ data: { unit_id: 'other' } }),
    invalid_timestamp: cloudEvent({ time: 'never' }),
    invalid_json: cloudEvent({ datacontenttype: 'application/json', data_base64: btoa('{') }),
    invalid_data_base64: cloudEvent({ data_base64: 'not base64!' }),
    invalid_payload: cloudEvent({ data: { list: 'DEEP' } }),
    invalid_event_type: cloudEvent({ type: 'course_completed' }),
    invalid_event: null,
  };
  const text = JSON.stringify([...Object.values(faults), cloudEvent()]).replace('"DEEP"', deep);
  const { body } = await post(BATCH, text, path).expect(207);
  expect(body.errors.map(({ error }) => error)).toEqual(Object.keys(faults));
  expect(await stored(service)).toHaveLength(1);
});

it('refuses what it cannot read, and says why', async () => {
  await post(STRUCTURED, '{"id":').expect(400, /not valid JSON/);
  await post('application/json', '{"a":')
    .set(headersOf())
    .expect(400, /not valid JSON/);
  await post(STRUCTURED, cloudEvent({ subject: 'u' })).expect(400, /user\/123/);
  await post(BATCH, cloudEvent()).expect(400, /must be an array/);
  await post('application/cloudevents+avro', 'Obj').expect(415);
  await post('text/plain', 'x'.repeat(MIB + 1))
    .set(headersOf())
    .expect(413);
  await post(BATCH, Array(1001).fill(cloudEvent())).expect(413);
  await post(STRUCTURED, cloudEvent(), '', 'experimenter').expect(403);
  await service.anonymous.post('/api/v1/events').set(headersOf()).expect(401);
  expect(await stored(service)).toEqual([]);
});

it('still takes plain events that are labelled as CloudEvents', async () => {
  await post(STRUCTURED, event()).expect(200);
  await post('application/json', event()).set('ce-specversion', 'any').expect(200);
  await post('application/json', { events: [event()] }, '/batch')
    .set(headersOf())
    .expect(200);
  await post(BATCH, { events: [event()] }, '/batch').expect(200);
  expect(await stored(service)).toHaveLength(4);
});
