import { randomUUID } from 'node:crypto';
import { freePort } from '@assay/local-stack';
import { Database, diagnose, Outbox } from '@assay/platform';
import { flatErrors } from '@assay/problem-details';
import { eventually, TestService, useWebhookReceiver } from '@assay/testing';
import { Module } from '@nestjs/common';
import {
  busChecks,
  busEntities,
  busMigrations,
  BusSettings,
  DeadLettersModule,
  EXPERIMENT_EVENTS,
  fillEmptyQueue,
  TOPICS,
} from '..';

@Module({ imports: [DeadLettersModule.under('/v1', [])] })
class AppModule {}

const definition = {
  name: 'hooks',
  basePath: '/v1',
  module: AppModule,
  settings: BusSettings,
  errors: flatErrors,
  database: {
    schema: 'assignment',
    entities: busEntities,
    migrations: busMigrations,
    afterMigrations: fillEmptyQueue,
  },
  checks: busChecks,
};

const receiver = useWebhookReceiver();
const other = useWebhookReceiver();
let service;
afterEach(() => service.stop());

async function start(entries = [receiver.entry('acme')], { env = {}, liveJobs = false } = {}) {
  const WEBHOOKS = JSON.stringify(entries);
  service = new TestService(definition, { env: { WEBHOOKS, ...env }, liveJobs });
  service.tenant = 'acme';
  await service.start();
}

async function restartWith(entries) {
  service.env.WEBHOOKS = JSON.stringify(entries);
  await service.restart();
}

const event = (fields = {}) => ({
  id: randomUUID(),
  type: EXPERIMENT_EVENTS.paused,
  tenantId: 'acme',
  key: 'k',
  time: '2026-03-01T11:59:00.000Z',
  data: JSON.stringify({ experiment_name: 'Größe 🌊', actor: 'ann' }),
  ...fields,
});
const publish = (envelopes = [event()], ending?) =>
  service.app
    .get(Database)
    .transaction(
      'test',
      (db) => service.app.get(Outbox).add(db, { topic: TOPICS.experiments, envelopes }),
      ending,
    );

async function after(time) {
  service.clock.advance(time);
  await service.runJobs();
}
const answerWith = (status, headers?) => {
  receiver.answer = (response) => response.writeHead(status, headers).end('secret-path');
};
const idsAt = ({ calls }) => calls.map(({ headers }) => headers['webhook-id']);
const metrics = async () => (await service.anonymous.get('/metrics')).text;
const letters = async () => (await service.as('admin').get('/v1/dead-letters')).body.data;
const replay = ({ id }, body?) => service.as('admin').post(`/v1/dead-letters/${id}/replay`, body);
const findings = async () =>
  (await diagnose(definition, service.env)).filter(({ subject }) => subject === 'webhooks');

it('sends an event once, signed, with a sentence for Slack', async () => {
  await start();
  const sent = event();
  await publish([sent]);
  await service.runJobs();
  await after({ hours: 2 });
  expect(receiver.verified()).toEqual([
    {
      type: 'assay.experiment.paused.v1',
      timestamp: sent.time,
      tenant: 'acme',
      text: 'Experiment "Größe 🌊" was paused by ann.',
      mrkdwn: false,
      data: JSON.parse(sent.data),
    },
  ]);
  expect(receiver.calls[0].headers).toMatchObject({
    'content-type': 'application/json',
    'content-length': String(Buffer.byteLength(receiver.calls[0].body)),
    'webhook-id': sent.id,
    'webhook-timestamp': String(Date.parse('2026-03-01T12:00:00Z') / 1000),
  });
  expect(await metrics()).toMatch(/^assay_webhook_attempts_total\{.*"delivered"\} 1$/m);
  receiver.calls[0].body += ' ';
  expect(() => receiver.verified()).toThrow('No matching signature');
});

it("gives a receiver its tenant's experiment events and the types that it names, if they commit", async () => {
  const type = 'assay.item.approved.v1';
  await start([receiver.entry('acme'), other.entry('acme', [type])]);
  const [paused, approved] = [event(), event({ type })];
  await publish([event()], 'roll back');
  await publish([
    paused,
    event({ tenantId: 'other' }),
    approved,
    event({ type: 'assay.item.skipped.v1' }),
  ]);
  await service.runJobs();
  expect([idsAt(receiver), idsAt(other)]).toEqual([[paused.id], [paused.id, approved.id]]);
});

it('sends each once when replicas share the work', async () => {
  await start();
  const replica = await service.replica();
  const events = Array.from({ length: 30 }, () => event());
  await publish(events);
  await Promise.all([service.runJobs(), replica.runJobs()]);
  expect(idsAt(receiver).sort()).toEqual(events.map(({ id }) => id).sort());
});

it('retries ever later, across a restart, with the same id and the secret of the day', async () => {
  await start([{ ...receiver.entry('acme'), secret: other.secret }]);
  answerWith(500);
  await publish();
  const counts = [];
  for (const seconds of [0, 4, 1, 8, 2, 17]) {
    await after({ seconds });
    counts.push(receiver.calls.length);
  }
  expect(counts).toEqual([1, 1, 2, 2, 3, 3]);
  expect(await metrics()).toMatch(/^assay_webhook_age_seconds\{.*\} 32$/m);

  await restartWith([receiver.entry('acme')]);
  answerWith(204);
  await after({ seconds: 3 });
  expect(idsAt(receiver)).toEqual(Array(4).fill(idsAt(receiver)[0]));
  receiver.calls.splice(0, 3);
  expect(receiver.verified()).toHaveLength(1);
  expect(await metrics()).toMatch(/^assay_webhook_pending\{.*\} 0$/m);
});

it('waits as long as Retry-After asks, up to an hour', async () => {
  await start();
  answerWith(429, { 'retry-after': '9'.repeat(400) });
  await publish();
  await service.runJobs();
  await after({ minutes: 59 });
  expect(receiver.calls).toHaveLength(1);
  await after({ minutes: 1 });
  expect(receiver.calls).toHaveLength(2);
});

it('goes on past an event that the receiver refuses', async () => {
  await start();
  receiver.answer = (response) => response.writeHead(receiver.calls.length > 1 ? 200 : 400).end();
  await publish([event(), event()]);
  await service.runJobs();
  await service.runJobs();
  expect(await service.sql('SELECT event_id FROM webhook_deliveries')).toEqual([
    { event_id: idsAt(receiver)[0] },
  ]);
});

it('reads no more of an answer than its status', async () => {
  await start();
  let isCutOff = false;
  receiver.answer = (response) => response.on('close', () => (isCutOff = true)).write('and on');
  await publish();
  await service.runJobs();
  await eventually(() => expect(isCutOff).toBe(true));
  expect(await service.sql('SELECT FROM webhook_deliveries')).toEqual([]);
});

it('holds no connection and no other receiver while one is silent, and takes over from a replica that is', async () => {
  const env = { WEBHOOK_TIMEOUT_MS: '60000', DATABASE_POOL_SIZE: '5' };
  const silent = [1, 2, 3, 4, 5, 6].map((n) => ({
    ...receiver.entry('acme'),
    url: receiver.url + n,
  }));
  await start([...silent, other.entry('acme')], { env, liveJobs: true });
  const held = [];
  receiver.answer = (response) => held.push(response);
  await publish();
  await eventually(() => expect(held).toHaveLength(6));
  await publish([event(), event()]);
  await eventually(() => expect(other.calls).toHaveLength(3));
  await eventually(async () => expect(await metrics()).toMatch(/^assay_outbox_depth 0$/m));
  await service.anonymous.get('/v1/readyz').expect(200);

  answerWith(200);
  await service.replica();
  await eventually(() => expect(receiver.calls).toHaveLength(18));
  service.clock.advance({ seconds: 90 });
  await eventually(() => expect(receiver.calls).toHaveLength(24));
  for (const response of held) response.end();
});

it.each([
  ['redirects', (response) => response.writeHead(307, { location: other.url }).end(), /a redirect/],
  ['is silent', () => undefined, /did not answer within 500 ms/],
  ['hangs up', (response) => response.destroy(), /ECONNRESET/],
  ['does not speak HTTP', (response) => response.socket.end('secret-path'), /HPE_/],
  ['is gone', undefined, /ECONNREFUSED/],
])('says why a receiver that %s has failed, and shows no secret', async (_, answer, reason) => {
  const url = new URL(receiver.url);
  Object.assign(url, { username: 'assay', password: 'secret-word' });
  if (answer) receiver.answer = answer;
  else url.port = String(await freePort());
  await start([{ ...receiver.entry('acme'), url }], { env: { WEBHOOK_TIMEOUT_MS: '500' } });
  await publish();
  await service.runJobs();
  const calls = receiver.calls.length;
  const diagnosis = await findings();
  expect(diagnosis).toMatchObject([{ level: 'fault', text: expect.stringMatching(reason) }]);
  expect([receiver.calls.length, other.calls.length]).toEqual([calls, 0]);
  const rows = await service.sql('SELECT * FROM webhook_deliveries');

  await after({ days: 3 });
  expect(await letters()).toMatchObject([{ reason: expect.stringMatching(reason) }]);
  const shown = JSON.stringify([diagnosis, rows, await letters(), service.logs, await metrics()]);
  for (const secret of ['secret-path', 'secret-word', receiver.secret.slice(6)])
    expect(shown).not.toContain(secret);
});

describe('what was never accepted', () => {
  it('is a dead letter after three days, which a replay sends to that receiver alone', async () => {
    await start([receiver.entry('acme'), other.entry('acme')]);
    answerWith(503);
    await publish();
    await after({ hours: 71 });
    expect(await letters()).toEqual([]);
    await after({ hours: 1 });
    const [letter] = await letters();
    expect(letter).toMatchObject({ consumer: 'webhooks', topic: TOPICS.experiments });
    expect(await metrics()).toMatch(/^assay_dead_letters\{consumer="webhooks"\} 1$/m);
    expect((await findings()).at(-1).text).toBe('Webhooks that were never delivered: 1.');

    answerWith(200);
    receiver.calls = [];
    await replay(letter, { body: '"no object"' }).expect(422);
    await replay(letter).expect(200);
    await service.runJobs();
    expect(receiver.verified()).toEqual(other.verified());
    expect(idsAt(receiver)).toEqual(idsAt(other));
    expect(await letters()).toEqual([]);
  });

  it('can be sent to the receiver that has replaced its own', async () => {
    await start();
    await publish();
    await restartWith([]);
    await after({ minutes: 59 });
    expect(await letters()).toEqual([]);
    await after({ minutes: 1 });
    const [letter] = await letters();
    expect(letter.reason).toContain('is no longer in WEBHOOKS');
    await replay(letter).expect(422, /no receiver in WEBHOOKS wants/);

    await restartWith([other.entry('acme'), receiver.entry('neighbour')]);
    await replay(letter).expect(200);
    await service.runJobs();
    expect([receiver.calls.length, other.verified().length]).toEqual([0, 1]);
  });
});

it('has doctor advise on entries that work but are unwise', async () => {
  await start([
    receiver.entry('acme', [EXPERIMENT_EVENTS.paused]),
    { ...receiver.entry('other'), url: 'http://hooks.invalid/' },
  ]);
  const advice = (await findings()).filter(({ level }) => level === 'advice');
  expect(advice.map(({ text }) => text)).toEqual(
    [/^Entry 1.*forge/, /^Entry 1.*in any case/, /^Entry 2.*unencrypted/, /^Entry 2.*forge/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  );
  expect(receiver.calls).toEqual([]);
});
