import { TOPICS, Transport } from '@assay/events';
import { useService } from '@assay/testing';
import { deadLetters, event, stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const service = useService(ingestionService);

async function produce(...messages) {
  await service.app.get(Transport).publish(
    TOPICS.inbound,
    messages.map(([headers, value]) => ({
      key: 'k',
      headers: { tenant_id: service.tenant, ...headers },
      value: typeof value === 'string' ? value : JSON.stringify(value),
    })),
  );
  await service.runJobs();
}

const cloudEvent = (fields) => ({
  specversion: '1.0',
  id: '1',
  source: '/shop',
  type: 'paid',
  subject: 'user/u',
  ...fields,
});
const binary = ({ data, ...attributes }) => [
  Object.fromEntries(Object.entries(attributes).map(([name, value]) => [`ce_${name}`, value])),
  data ?? '',
];
const structured = (value) => [{ 'content-type': 'application/cloudevents+json' }, value];
const batch = (value) => [{ 'content-type': 'application/cloudevents-batch+json' }, value];

it("stores a correction that reuses a refused message's ce_id, in place of its dead letter", async () => {
  const headers = { ce_source: '/shop', ce_id: 'order-1' };
  await produce([headers, event({ unit_type: 'person' })]);
  const refused = await deadLetters(service);
  await produce([headers, event({ unit_type: 'person' })]);
  expect(await deadLetters(service)).toEqual(refused);

  await produce([headers, event()], [headers, event()]);
  expect(await stored(service)).toMatchObject([{ event_id: refused[0].id }]);
  expect(await deadLetters(service)).toEqual([]);
});

it('stores a correction of the headers alone', async () => {
  await produce(binary(cloudEvent({ subject: 'u' })), binary(cloudEvent()));
  expect([await stored(service), await deadLetters(service)]).toMatchObject([
    [{ unit_id: 'u' }],
    [],
  ]);
});

it('stores a CloudEvent once, in whichever modes it comes', async () => {
  const sent = cloudEvent({ data: { total: 5 } });
  await produce(structured(sent), binary(sent), batch([sent]), [{}, sent]);
  expect([await stored(service), await deadLetters(service)]).toMatchObject([
    [{ event_type: 'custom.paid', unit_id: 'u', metrics: { total: 5 }, sent_by: '/shop' }],
    [],
  ]);
});

it('takes a plain event whatever its headers say', async () => {
  await produce(
    structured(event({ specversion: 'mine' })),
    [{ ce_specversion: '7', 'content-type': 'text/plain' }, event()],
    [{ ce_specversion: '1.0', ce_data_base64: 'AA==' }, event()],
  );
  expect(await stored(service)).toHaveLength(3);
});

it('sets aside each bad member of a batch alone, where replay and erasure reach it', async () => {
  const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`;
  const members = [
    cloudEvent({ id: 'deep', data: { list: 'DEEP' } }),
    cloudEvent({ id: 'erased', subject: 'user/gone', time: 'never' }),
    cloudEvent({ id: 'mended', time: 'never' }),
    cloudEvent({ id: 'good' }),
  ];
  await produce(batch(JSON.stringify(members).replace('"DEEP"', deep)));
  expect(await stored(service)).toHaveLength(1);

  await service.as('admin').delete('/api/v1/units/user/gone').expect(200);
  const letters = await deadLetters(service);
  expect(letters.map(({ body }) => JSON.parse(body).id)).toEqual(['mended', 'deep']);
  await service
    .as('admin')
    .post(`/api/v1/dead-letters/${letters[0].id}/replay`, {
      body: JSON.stringify(cloudEvent({ id: 'mended' })),
    })
    .expect(200);
  expect(await stored(service)).toHaveLength(2);
});

it('sets aside a batch that is too long as a whole', async () => {
  await produce(batch(Array(1001).fill(0)));
  expect(await deadLetters(service)).toMatchObject([
    { reason: expect.stringMatching(/^payload_too_large/) },
  ]);
});
