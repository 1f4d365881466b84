// Other people's producers, and a broker that checks OAuth tokens, against the built service.
import { spawn } from 'node:child_process';
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { TOPICS } from '@assay/events';
import { java, kafkaJars } from '@assay/local-stack';
import { ApiClient, createDatabase, eventually, spawnService, useKafka } from '@assay/testing';
import { CloudEvent, Kafka as KafkaBinding } from 'cloudevents';
import fc from 'fast-check';
import { CompressionTypes, Kafka, logLevel, Partitioners } from 'kafkajs';
import { cleanEnv, run, useOutsideFolder } from './shipping.fixtures';

const programs = join(__dirname, 'kafka');
const pythonPackages = useOutsideFolder();
const TOKEN_SECONDS = 12;

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const tokenRequests = [];

function tokenFor(aud) {
  const iat = Math.floor(Date.now() / 1000);
  const signed = [
    { alg: 'RS256', kid: 'only' },
    { sub: 'assay', aud, iat, exp: iat + 1 + TOKEN_SECONDS },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`;
}

const provider = createServer(async (request, response) => {
  const answer = (body, status = 200) => response.writeHead(status).end(JSON.stringify(body));
  if (request.url === '/keys')
    return answer({ keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'only' }] });
  const form = Object.fromEntries(new URLSearchParams(await text(request)));
  if (request.headers.authorization !== `Basic ${btoa('assay:right')}`)
    return answer({ error: 'invalid_client' }, 401);
  tokenRequests.push(form);
  return answer({ access_token: tokenFor(form.audience), expires_in: TOKEN_SECONDS });
});
const providerUrl = (path) => `http://127.0.0.1:${provider.address().port}${path}`;
beforeAll(() => once(provider.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => provider.close());

let oauthBrokers;
const kafka = useKafka({
  javaOptions: () => [`-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=${providerUrl('/keys')}`],
  settings(_folder, port) {
    oauthBrokers = `127.0.0.1:${port + 2}`;
    const security = 'org.apache.kafka.common.security.oauthbearer';
    return {
      listeners: ['PLAINTEXT', 'CONTROLLER', 'SASL_PLAINTEXT']
        .map((name, offset) => `${name}://127.0.0.1:${port + offset}`)
        .join(),
      'listener.security.protocol.map':
        'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT',
      'sasl.enabled.mechanisms': 'OAUTHBEARER',
      'sasl.oauthbearer.jwks.endpoint.url': providerUrl('/keys'),
      'sasl.oauthbearer.expected.audience': 'kafka',
      // Has the broker end a session when its token expires.
      'connections.max.reauth.ms': '3600000',
      'listener.name.sasl_plaintext.oauthbearer.sasl.jaas.config': `${security}.OAuthBearerLoginModule required;`,
      'listener.name.sasl_plaintext.oauthbearer.sasl.server.callback.handler.class': `${security}.OAuthBearerValidatorCallbackHandler`,
    };
  },
});

const running = [];
afterEach(() => Promise.all(running.splice(0).map((service) => service.stop())));

/** An installation of its own on the shared broker. */
async function install(settings = {}) {
  const KAFKA_PREFIX = randomBytes(4).toString('hex');
  const env = {
    DATABASE_URL: await createDatabase(),
    KAFKA_BROKERS: kafka().brokers,
    KAFKA_PARTITIONS: '1',
    KAFKA_PREFIX,
    ...settings,
  };
  const assay = { topic: `${KAFKA_PREFIX}.${TOPICS.inbound}`, log: '' };
  assay.api = new ApiClient(() => assay.url, {
    subject: 'tester',
    tenantId: 'shop',
    roles: ['admin'],
  });
  assay.start = async () => {
    assay.service = spawnService('event-ingestion-service', env, (line) => (assay.log += line));
    running.push(assay.service);
    assay.url = await assay.service.listening;
  };
  assay.events = async () => (await assay.api.get('/api/v1/events?limit=200')).body.data.reverse();
  assay.caughtUp = () =>
    eventually(() => assay.api.get('/metrics').expect(/^assay_consumer_lag.* 0$/m));
  await assay.start();
  return assay;
}

const event = (unit_id, payload) => ({
  event_type: 'plan_accepted',
  unit_type: 'user',
  unit_id,
  timestamp: '2026-02-01T10:00:00Z',
  payload,
});

async function produce(topic, messages) {
  const producer = new Kafka({ brokers: [kafka().brokers], logLevel: logLevel.NOTHING }).producer({
    createPartitioner: Partitioners.DefaultPartitioner,
  });
  await producer.connect();
  await producer.send({
    topic,
    messages: messages.map((one) => ({ ...one, headers: { ...one.headers, tenant_id: 'shop' } })),
    // So that kafkajs's own encoder writes it, since Assay's takes only what Assay sends.
    compression: CompressionTypes.GZIP,
  });
  await producer.disconnect();
}

describe("with Kafka's Java producer", () => {
  /** The keys of an abort marker and of a commit marker, and an ordinary one. */
  const KEYS = ['00000000', '00000001', '6b'];
  const TRANSACTIONAL = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];
  const CHOSEN = [
    // Two overlap and both abort, the later one first.
    ...['none send 6b', 'gzip send 6b', 'none send 6b', 'gzip abort', 'none abort'],
    // An aborted record looks like an abort marker, and its producer then commits one.
    ...['none send 00000000', 'none send 6b', 'none abort', 'none send 00000000', 'none commit'],
  ];
  const [random] = fc.sample(
    fc.array(
      fc.tuple(
        fc.constantFrom('plain', ...TRANSACTIONAL),
        fc.constantFrom('commit', 'abort', ...KEYS.map((key) => `send ${key}`)),
      ),
      { minLength: 150, maxLength: 150 },
    ),
    { seed: 1, numRuns: 1 },
  );
  const STEPS = [
    ...CHOSEN,
    ...random.map((words) => words.join(' ')),
    ...TRANSACTIONAL.map((name) => `${name} abort`),
  ];

  /** Runs the steps, and gives the units of the records that were committed, in the log's order. */
  async function transact(topic, steps, round) {
    const [script, committed, open] = [[], [], new Map()];
    steps.forEach((step, index) => {
      const [name, action] = step.split(' ');
      if (action === 'send') {
        // Long enough that fetches end in the middle of transactions.
        const padding = randomBytes(25_000).toString('hex');
        script.push(`${step} ${JSON.stringify(event(`${round} ${index}`, { padding }))}`);
        if (name === 'plain') committed.push(index);
        else open.set(name, [...(open.get(name) ?? []), index]);
      } else if (open.has(name)) {
        script.push(step);
        if (action === 'commit') committed.push(...open.get(name));
        open.delete(name);
      }
    });
    const jvm = ['-XX:TieredStopAtLevel=1', '-cp', join(await kafkaJars(), '*')];
    const producer = spawn(
      java(),
      [...jvm, join(programs, 'Produce.java'), kafka().brokers, topic],
      { stdio: ['pipe', 'ignore', 'inherit'] },
    );
    producer.stdin.end(script.join('\n'));
    expect(await once(producer, 'exit')).toEqual([0, null]);
    return committed.sort((a, b) => a - b).map((index) => `${round} ${index}`);
  }

  it('stores exactly the committed records, whether it reads them later or as they come', async () => {
    const assay = await install();
    await assay.caughtUp();
    await assay.service.stop();
    const backlog = await transact(assay.topic, STEPS, 'backlog');
    await assay.start();
    const live = await transact(assay.topic, STEPS, 'live');
    expect(live.length).toBeGreaterThan(20);

    const expectExactly = async () => {
      const units = (await assay.events()).map(({ unit_id }) => unit_id);
      expect(units).toEqual([...backlog, ...live]);
    };
    await eventually(expectExactly, 20_000);
    // Aborted records with nothing after them leave no lag behind.
    await transact(assay.topic, ['none send 6b', 'none abort'], 'last');
    await assay.caughtUp();
    await expectExactly();
    expect((await assay.api.get('/api/v1/dead-letters')).body.data).toEqual([]);
  }, 300_000);
});

describe('CloudEvents', () => {
  const expectPaid = (assay, units) =>
    eventually(async () => {
      const events = await assay.events();
      expect(events.map(({ unit_id }) => unit_id).sort()).toEqual(units.sort());
      for (const one of events)
        expect(one).toMatchObject({ event_type: 'custom.paid', metrics: { total: 19.5 } });
    }, 20_000);

  it('come from both APIs of the SDK for Python, over HTTP and Kafka', async () => {
    const packages = ['cloudevents==2.2.0', 'confluent-kafka==2.16.2'];
    await run('python3', ['-m', 'pip', 'install', '-q', '--target', pythonPackages, ...packages]);
    const assay = await install();
    await assay.caughtUp();
    const args = [`${assay.url}/api/v1/events`, assay.api.token, kafka().brokers, assay.topic];
    await run('python3', [join(programs, 'send_cloud_events.py'), ...args], {
      env: { ...cleanEnv, PYTHONPATH: pythonPackages },
    });
    const ways = ['http', 'kafka', 'old http', 'old kafka'].flatMap((way) => [
      `${way} binary`,
      `${way} structured`,
    ]);
    await expectPaid(
      assay,
      [...ways, 'batch 1', 'batch 2'].map((way) => `python ${way} €`),
    );
  }, 300_000);

  it('come from the SDK for JavaScript, over Kafka', async () => {
    const assay = await install();
    await assay.caughtUp();
    const paid = (unit) =>
      new CloudEvent({
        type: 'paid',
        source: '/shop',
        subject: `user/${unit}`,
        data: { total: 19.5 },
      });
    const binary = KafkaBinding.binary(paid('binary'));
    await produce(assay.topic, [
      // The SDK leaves it to its caller to write the data, and to drop the headers that are not set.
      {
        headers: Object.fromEntries(Object.entries(binary.headers).filter(([, value]) => value)),
        value: JSON.stringify(binary.value),
      },
      KafkaBinding.structured(paid('structured')),
      {
        headers: { 'content-type': 'application/cloudevents-batch+json' },
        value: JSON.stringify([paid('first'), paid('second')]),
      },
    ]);
    await expectPaid(assay, ['binary', 'structured', 'first', 'second']);
  });
});

describe('on a broker that wants OAUTHBEARER', () => {
  const installWith = (settings) =>
    install({
      KAFKA_BROKERS: oauthBrokers,
      KAFKA_SASL_MECHANISM: 'oauthbearer',
      OAUTH_TOKEN_URL: providerUrl('/token'),
      OAUTH_CLIENT_ID: 'assay',
      OAUTH_CLIENT_SECRET: 'right',
      OAUTH_SCOPE: 'events',
      OAUTH_AUDIENCE: 'kafka',
      ...settings,
    });

  it('reads and publishes, also after its first token has expired', async () => {
    const assay = await installWith();
    await assay.caughtUp();
    const carry = async (unit) => {
      await produce(assay.topic, [{ value: JSON.stringify(event(unit)) }]);
      await eventually(async () => expect((await assay.events()).at(-1).unit_id).toBe(unit));
      await eventually(() => assay.api.get('/metrics').expect(/^assay_outbox_depth 0$/m));
    };
    await carry('before');
    const logged = assay.log.length;
    // The second comes while the first is still valid, and the third only after that.
    await eventually(() => expect(tokenRequests).toHaveLength(3));
    await carry('after');
    expect(assay.log.slice(logged)).not.toContain('job failed');
    expect(tokenRequests[0]).toEqual({
      grant_type: 'client_credentials',
      scope: 'events',
      audience: 'kafka',
    });
  }, 120_000);

  it.each([
    [{ OAUTH_CLIENT_SECRET: 'wrong' }, /gave no token: 401.*invalid_client/],
    [{ KAFKA_OAUTH_AUDIENCE: 'another' }, /refused the OAuth token.*invalid_token/],
  ])('says why %j does not work', async (settings, reason) => {
    const assay = await installWith(settings);
    await eventually(() => expect(assay.log).toMatch(reason), 20_000);
  });
});
