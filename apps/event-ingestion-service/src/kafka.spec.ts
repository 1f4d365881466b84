import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { TOPICS } from '@assay/events';
import { MIB } from '@assay/platform';
import {
  ApiClient,
  BusProbe,
  createDatabase,
  describeWithKafka,
  eventually,
  spawnService,
  useKafka,
} from '@assay/testing';
import { event } from './intake/intake.fixtures';

const itWithKcat = spawnSync('kcat', ['-V']).error ? it.skip : it;

// The service is a real process, and the tests take it and its broker through one life, in order.
describeWithKafka('ingestion on Kafka', () => {
  const kafka = useKafka({ started: false });
  let env, service, url, probe;
  const api = (tenantId = 'ours') =>
    new ApiClient(() => url, { subject: 'tester', tenantId, roles: ['admin'] });
  const start = async () => {
    service = spawnService('event-ingestion-service', env);
    url = await service.listening;
  };

  beforeAll(async () => {
    env = {
      DATABASE_URL: await createDatabase(),
      KAFKA_BROKERS: kafka().brokers,
      KAFKA_PARTITIONS: '3',
      KAFKA_INBOUND_TOPICS: 'shop.events:shop',
    };
    probe = await new BusProbe({ env, liveJobs: true }, [TOPICS.events]).start();
    await start();
  });
  afterAll(() => Promise.all([service.stop('SIGKILL'), probe.stop()]));

  const heard = (unit) =>
    probe.heard.map(({ text }) => JSON.parse(text)).filter(({ unit_id }) => unit_id === unit);
  const expectSteps = (unit, count) =>
    eventually(() =>
      expect(heard(unit).map(({ payload }) => payload.step)).toEqual([...Array(count).keys()]),
    );
  const step = (unit_id, step) => event({ event_id: randomUUID(), unit_id, payload: { step } });
  const log = (body) => api().post('/api/v1/events', body).expect(200);

  /** As an outside producer. It sends a batch uncompressed unless compressing gains something. */
  const kcat = (topic, lines, ...flags) => {
    const { status } = spawnSync(
      'kcat',
      ['-P', '-b', kafka().brokers, '-t', topic, '-p', '0', ...flags],
      { input: lines.join('\n') },
    );
    expect(status).toBe(0);
  };

  it('starts before the broker, accepts events, and delivers them once it is there', async () => {
    await api().get('/api/v1/readyz').expect(200);
    await log(step('early', 0));
    await api()
      .get('/metrics')
      .expect(/^assay_outbox_depth 1$/m)
      .expect(/^assay_outbox_age_seconds (?!0$)/m);
    await kafka().start();
    await expectSteps('early', 1);
  });

  it('delivers an event just under 1 MiB', async () => {
    await log(event({ unit_id: 'large', payload: { step: 0, text: 'x'.repeat(MIB - 200) } }));
    await expectSteps('large', 1);
  });

  itWithKcat.each(['gzip', 'snappy', 'lz4', 'zstd'])(
    'reads an inbound batch compressed with %s',
    async (codec) => {
      kcat(
        TOPICS.inbound,
        Array.from({ length: 600 }, (_, index) => JSON.stringify(step(codec, index))),
        '-z',
        codec,
        '-H',
        'tenant_id=ours',
      );
      await expectSteps(codec, 600);
    },
  );

  itWithKcat(
    'makes a malformed inbound message a dead letter, and delivers those behind it',
    async () => {
      kcat(
        TOPICS.inbound,
        ['<event/>', JSON.stringify(step('behind', 0))],
        '-H',
        'tenant_id=ours',
        '-H',
        'without-value',
      );
      await expectSteps('behind', 1);
      expect((await api().get('/api/v1/dead-letters')).body.data).toMatchObject([
        { body: '<event/>', reason: expect.stringMatching(/^invalid_json/) },
      ]);
    },
  );

  itWithKcat("holds a bound topic to its tenant, and to a producer's rights", async () => {
    kcat(
      'shop.events',
      [event({ event_type: 'custom.course_completed' }), step('bound', 0)].map((body) =>
        JSON.stringify(body),
      ),
      '-H',
      'tenant_id=ours',
    );
    await expectSteps('bound', 1);
    expect((await api('shop').get('/api/v1/events')).body.data).toMatchObject([
      { unit_id: 'bound', sent_by: 'topic:shop.events' },
    ]);
    await api('shop')
      .get('/api/v1/dead-letters')
      .expect(/service role/);
  });

  it('runs the examples of sending and of consuming', async () => {
    const example = (name) =>
      spawn(process.execPath, [join(__dirname, '../../../examples', name)], {
        env: { ...env, INGESTION_URL: url, ASSAY_TOKEN: api().token },
      });
    const consumer = example('consume-events.mjs');
    let printed = '';
    consumer.stdout.on('data', (text) => (printed += text));
    try {
      expect(await once(example('send-events.mjs'), 'exit')).toEqual([0, null]);
      await eventually(() => expect(printed.match(/example-user did \w+/g)).toHaveLength(3));
    } finally {
      consumer.kill('SIGKILL');
    }
  });

  it('accepts events while the broker is stopped, and delivers them in order when it returns', async () => {
    await kafka().stop('SIGKILL');
    for (let index = 0; index < 20; index++)
      await Promise.all(['a', 'b', 'c'].map((unit) => log(step(unit, index))));
    await kafka().start();
    for (const unit of ['a', 'b', 'c']) await expectSteps(unit, 20);
  });

  it('loses and repeats nothing when it is killed in mid-stream', async () => {
    let restarted;
    const stream = async (unit) => {
      for (let index = 0; index < 60; index++) {
        if (index === 30) restarted ??= service.stop('SIGKILL').then(start);
        const body = step(unit, index);
        await eventually(() => log(body));
      }
    };
    await Promise.all(['x', 'y', 'z'].map(stream));
    await restarted;
    for (const unit of ['x', 'y', 'z']) {
      await expectSteps(unit, 60);
      expect((await api().get(`/api/v1/events?unit_id=${unit}&limit=200`)).body.data).toHaveLength(
        60,
      );
    }
  });
});
