// One suite for both transports, through a small service that writes down what it consumes.
import { randomUUID } from 'node:crypto';
import { Database, MIB, Outbox } from '@assay/platform';
import { flatErrors, unavailable } from '@assay/problem-details';
import {
  createDatabase,
  describeWithKafka,
  eventually,
  TestService,
  useSecuredKafka,
} from '@assay/testing';
import { Module } from '@nestjs/common';
import { CompressionTypes, Kafka, logLevel, Partitioners } from 'kafkajs';
import {
  busEntities,
  busMigrations,
  BusModule,
  BusSettings,
  Consumers,
  DeadLettersModule,
  TOPICS,
  UNIT_ERASED,
} from '.';
import { withAdmin } from './transports/kafka-topics';
import { Transport } from './transports/transport';

class Notes1766000009000 {
  up = (db) => db.query('CREATE TABLE notes (n serial, consumer text, note jsonb)');
}

const running = [];
afterEach(() => Promise.all(running.splice(0).map((service) => service.stop())));

/** A topic and a database of its own. `fault` may throw, after the batch has been written. */
async function setUp(baseEnv, topic = `test.${randomUUID()}`) {
  const DATABASE_URL = await createDatabase();
  const rig = { topic, fault: () => undefined };

  rig.start = async ({ consumer = 'first', env = baseEnv } = {}) => {
    @Module({ imports: [BusModule, DeadLettersModule.under('/v1', [])] })
    class NotesModule {
      constructor(consumers: Consumers) {
        const handle = async (manager, messages) => {
          const notes = messages.map(({ value }) => JSON.parse(value));
          await manager.query(
            'SELECT pg_advisory_xact_lock(hashtext(id)) FROM unnest($1::text[]) id',
            [messages.map(({ tenantId }) => tenantId).sort()],
          );
          await manager.query(
            'INSERT INTO notes (consumer, note) SELECT $1, jsonb_array_elements($2)',
            [consumer, JSON.stringify(notes)],
          );
          notes.forEach(rig.fault);
        };
        if (consumer)
          consumers.subscribe({ name: `${topic}.${consumer}`, topics: [topic], handle });
      }
    }
    const database = {
      schema: 'notes',
      entities: busEntities,
      migrations: [...busMigrations, Notes1766000009000],
    };
    const definition = {
      name: 'notes',
      basePath: '/v1',
      module: NotesModule,
      settings: BusSettings,
      errors: flatErrors,
      database,
    };
    rig.service = new TestService(definition, {
      env: { DATABASE_URL, KAFKA_PARTITIONS: '3', ...env },
      liveJobs: true,
    });
    running.push(rig.service);
    return rig.service.start();
  };

  rig.envelope = (note, { id = randomUUID(), key = 'k' } = {}) => ({
    id,
    type: 'note',
    tenantId: 'ours',
    key,
    time: '2026-01-01T00:00:00Z',
    data: JSON.stringify(note),
  });
  rig.publish = (envelopes, beforeCommit = () => undefined, { app } = rig.service) =>
    app.get(Database).transaction('test', async (manager) => {
      await app.get(Outbox).add(manager, { topic, envelopes });
      await beforeCommit();
    });
  rig.send = (...notes) => rig.publish(notes.map((note) => rig.envelope(note)));
  rig.notes = async (consumer = 'first') =>
    (
      await rig.service.sql('SELECT note FROM notes WHERE consumer = $1 ORDER BY n', [consumer])
    ).map(({ note }) => note);
  rig.expectNotes = (notes, consumer) =>
    eventually(async () => expect(await rig.notes(consumer)).toEqual(notes));
  rig.expectMetric = (pattern) =>
    eventually(() => rig.service.anonymous.get('/metrics').expect(pattern));
  rig.admin = () => rig.service.as('admin', { tenant: 'ours' });
  return rig;
}

function describeTransport(env) {
  it('keeps the order of each key, with two replicas relaying and consuming', async () => {
    const rig = await setUp(env());
    const replicas = [await rig.start(), await rig.start()];
    const keys = [...'abcdef'];
    await Promise.all(
      keys.map(async (key) => {
        for (let step = 0; step < 20; step++)
          await rig.publish([rig.envelope([key, step], { key })], undefined, replicas[step % 2]);
      }),
    );
    await eventually(async () => expect(await rig.notes()).toHaveLength(120));
    const notes = await rig.notes();
    for (const key of keys)
      expect(notes.filter(([own]) => own === key).map(([, step]) => step)).toEqual([
        ...Array(20).keys(),
      ]);
  });

  it('publishes what commits, however late, and nothing that rolls back', async () => {
    const rig = await setUp(env());
    await rig.start();
    await expect(
      rig.publish([rig.envelope('rolled back')], () => Promise.reject(new Error('no'))),
    ).rejects.toThrow('no');
    await rig.publish([rig.envelope('slow')], async () => {
      await rig.send('overtakes');
      await rig.expectNotes(['overtakes']);
    });
    await rig.expectNotes(['overtakes', 'slow']);
    await rig.expectMetric(/^assay_outbox_depth 0$/m);
  });

  it('takes effect once for each id and consumer, and starts a new consumer at the beginning', async () => {
    const rig = await setUp(env());
    await rig.start();
    const repeated = rig.envelope('repeated');
    await rig.publish([repeated, repeated]);
    await rig.publish([repeated, rig.envelope('last')]);
    await rig.expectNotes(['repeated', 'last']);
    await rig.start({ consumer: 'second' });
    await rig.expectNotes(['repeated', 'last'], 'second');
  });

  it('sets aside the one message that fails, and replays it', async () => {
    const rig = await setUp(env());
    rig.fault = (note) => {
      if (note === 'poison') throw new Error('cannot digest');
    };
    await rig.start();
    await rig.send('a', 'poison', 'b', 'c');
    await rig.expectNotes(['a', 'b', 'c']);
    await rig.expectMetric(/^assay_dead_letters\{.*\} 1$/m);
    const { data } = (await rig.admin().get('/v1/dead-letters')).body;
    expect(data).toMatchObject([{ reason: 'cannot digest', body: '"poison"', topic: rig.topic }]);

    rig.fault = () => undefined;
    await rig.admin().post(`/v1/dead-letters/${data[0].id}/replay`).expect(200);
    expect(await rig.notes()).toEqual(['a', 'b', 'c', 'poison']);
  });

  it('handles a correction that reuses the id of a refused message, and only once', async () => {
    const rig = await setUp(env());
    rig.fault = (note) => {
      if (note.startsWith('poison')) throw new Error('cannot digest');
    };
    await rig.start();
    const publish = (...pairs) =>
      rig.publish(pairs.map(([id, note]) => rig.envelope(note, { id })));
    const letters = async () => (await rig.admin().get('/v1/dead-letters')).body.data;

    await publish(
      ...['later', 'discarded', 'replayed', 'wrong twice', 'at once'].map((id) => [id, 'poison']),
      ['at once', 'a'],
      ['at once', 'repeat'],
      ['other', 'b'],
    );
    await rig.expectNotes(['a', 'b']);
    const [, replayed, discarded] = (await letters()).map(({ id }) => `/v1/dead-letters/${id}`);
    await rig.admin().post(`${replayed}/replay`, { body: '"c"' }).expect(200);
    await rig.admin().delete(discarded).expect(204);

    await publish(
      ['wrong twice', 'poison again'],
      ['replayed', 'repeat'],
      ['later', 'd'],
      ['later', 'poison'],
      ['discarded', 'e'],
    );
    await rig.expectNotes(['a', 'b', 'c', 'd', 'e']);
    expect(await letters()).toMatchObject([{ body: '"poison again"' }]);
  });

  it("goes on with the others while one tenant's lock is held, and keeps that tenant's order", async () => {
    const rig = await setUp(env());
    await rig.start();
    const theirs = (note) => ({ ...rig.envelope(note), tenantId: 'theirs' });
    const lock = await rig.service.hold("SELECT pg_advisory_xact_lock(hashtext('ours'))");
    await rig.publish([rig.envelope('ours 1'), theirs('theirs 1'), rig.envelope('ours 2')]);
    await rig.expectNotes(['theirs 1']);
    await rig.publish([rig.envelope('ours 3'), theirs('theirs 2')]);
    await rig.expectNotes(['theirs 1', 'theirs 2']);
    // More than three if a batch came twice, since a repeat is known only when it is handled.
    await rig.expectMetric(/^assay_consumer_lag\{.*\} [3-9]$/m);

    await rig.service.restart();
    await lock.release();
    await rig.send('ours 4');
    await rig.expectNotes(['theirs 1', 'theirs 2', 'ours 1', 'ours 2', 'ours 3', 'ours 4']);
    expect(await rig.service.sql('SELECT FROM dead_letters')).toEqual([]);
  });

  it('retries through an outage, showing its lag, and sets nothing aside', async () => {
    const rig = await setUp(env());
    rig.fault = jest.fn(() => {
      throw unavailable('down');
    });
    await rig.start();
    await rig.send('a', 'b');
    await eventually(() => expect(rig.fault.mock.calls.length).toBeGreaterThan(1));
    await rig.expectMetric(/^assay_consumer_lag\{.*\} 2$/m);

    rig.fault = () => undefined;
    await rig.expectNotes(['a', 'b']);
    await rig.expectMetric(/^assay_consumer_lag\{.*\} 0$/m);
    await rig.expectMetric(/^assay_dead_letters\{.*\} 0$/m);
  });

  it('carries several messages of 1 MiB at once', async () => {
    const rig = await setUp(env());
    await rig.start();
    await rig.send(...['x', 'y', 'z'].map((letter) => letter.repeat(MIB)), 'small');
    await eventually(async () =>
      expect((await rig.notes()).map((note) => note.length)).toEqual([MIB, MIB, MIB, 5]),
    );
  });

  it('keeps a message without a tenant for the operator', async () => {
    const rig = await setUp(env());
    await rig.start();
    await rig.service.app
      .get(Transport)
      .publish(rig.topic, [{ key: 'k', headers: { odd: '\0' }, value: '"stray"' }]);
    await eventually(() =>
      rig.service
        .as('admin', { tenant: '_unknown' })
        .get('/v1/dead-letters')
        .expect(/missing_tenant_id.*stray/),
    );
  });
}

describe('on PostgreSQL, the bus', () => {
  describeTransport(() => ({}));

  it('drops a batch after a week, once every known consumer has read it', async () => {
    const rig = await setUp({});
    const consumer = await rig.start();
    await rig.send('read');
    await rig.expectNotes(['read']);
    await consumer.stop();
    const publisher = await rig.start({ consumer: null });
    await rig.send('unread');
    await rig.expectMetric(/^assay_outbox_depth 0$/m);

    publisher.clock.advance({ days: 8 });
    await publisher.runJobs();
    expect(await publisher.sql('SELECT messages FROM bus.batches')).toEqual([
      { messages: expect.stringContaining('unread') },
    ]);
  });
});

describeWithKafka('on Kafka, the bus', () => {
  const { kafka, secured } = useSecuredKafka();
  describeTransport(() => ({ KAFKA_BROKERS: kafka().brokers }));

  const client = () => new Kafka({ brokers: [kafka().brokers], logLevel: logLevel.NOTHING });
  const asAdmin = (use) => withAdmin(client(), use);

  function limitMessages(topic, bytes, create = false) {
    const configEntries = [{ name: 'max.message.bytes', value: String(bytes) }];
    return asAdmin((admin) =>
      create
        ? admin.createTopics({ topics: [{ topic, configEntries }], waitForLeaders: false })
        : admin.alterConfigs({ resources: [{ type: 2, name: topic, configEntries }] }),
    );
  }

  it('keeps installations with different prefixes apart', async () => {
    const rigs = [];
    for (const KAFKA_PREFIX of ['staging', '']) {
      const rig = await setUp({ KAFKA_BROKERS: kafka().brokers, KAFKA_PREFIX }, TOPICS.events);
      await rig.start();
      await rig.send(`first ${KAFKA_PREFIX}`);
      rigs.push([rig, KAFKA_PREFIX]);
    }
    for (const [rig, prefix] of rigs) {
      await rig.send(`last ${prefix}`);
      await rig.expectNotes([`first ${prefix}`, `last ${prefix}`]);
      await rig.expectMetric(/^assay_consumer_lag\{.*topic="assay.events.v1"\} 0$/m);
    }
    await asAdmin(async (admin) => {
      expect(await admin.listTopics()).toContain('staging.assay.events.v1');
      expect((await admin.listGroups()).groups.map(({ groupId }) => groupId)).toContain(
        'staging.assay.events.v1.first',
      );
    });
  });

  describe('when its offset is no longer in the topic', () => {
    const jumps = (rig) => rig.service.logs.filter((line) => 'partition' in line);

    /** Reads one message, stops, and misses three, of which the topic then keeps the last. */
    async function fallBehind() {
      const rig = await setUp({ KAFKA_BROKERS: kafka().brokers, KAFKA_PARTITIONS: '1' });
      await rig.start();
      await rig.send('read');
      await rig.expectNotes(['read']);
      await rig.service.stop();
      await rig.start({ consumer: null });
      await rig.send('lost', 'lost', 'kept');
      await rig.expectMetric(/^assay_outbox_depth 0$/m);
      const partitions = [{ partition: 0, offset: '3' }];
      await asAdmin(async (admin) => {
        // Loads the topic's metadata, which the next call takes for granted.
        await admin.fetchTopicOffsets(rig.topic);
        await admin.deleteTopicRecords({ topic: rig.topic, partitions });
      });
      return rig;
    }

    it('reports the gap once, and reads on', async () => {
      const rig = await fallBehind();
      await rig.start();
      await rig.expectNotes(['read', 'kept']);
      expect(jumps(rig)).toMatchObject([
        { level: 'error', topic: rig.topic, from: 1, to: 3, gap: 2 },
      ]);
      await rig.expectMetric(/^assay_consumer_skipped_total\{.*\} 2$/m);

      await rig.service.restart();
      await rig.send('next');
      await rig.expectNotes(['read', 'kept', 'next']);
      expect(jumps(rig)).toHaveLength(1);
    });

    it('reports it also if the broker has forgotten the group', async () => {
      const rig = await fallBehind();
      await asAdmin((admin) => admin.deleteGroups([`${rig.topic}.first`]));
      await rig.start();
      await rig.expectNotes(['read', 'kept']);
      expect(jumps(rig)).toMatchObject([{ from: 0, to: 3, gap: 3 }]);
    });

    it('starts again if the topic ends before it', async () => {
      const rig = await fallBehind();
      const partitions = [{ partition: 0, offset: '99' }];
      const groupId = `${rig.topic}.first`;
      await asAdmin((admin) => admin.setOffsets({ groupId, topic: rig.topic, partitions }));
      await rig.start();
      await rig.expectNotes(['read', 'kept']);
      expect(jumps(rig)).toMatchObject([{ level: 'warn', from: 99, to: 3 }]);
    });
  });

  it('reads repeated headers that agree, and sets a message aside if they do not', async () => {
    const rig = await setUp({ KAFKA_BROKERS: kafka().brokers });
    await rig.start();
    await rig.send('first');
    await rig.expectNotes(['first']);
    const producer = client().producer({ createPartitioner: Partitioners.DefaultPartitioner });
    const messages = Object.entries({
      'two tenants': { tenant_id: ['ours', 'theirs'] },
      'two ids': { tenant_id: 'ours', ce_id: ['1', '2'] },
      agreed: { tenant_id: ['ours', 'ours'], ce_id: ['2', '2'] },
      repeat: { tenant_id: 'ours', ce_id: '2' },
      traced: { tenant_id: 'ours', traceparent: ['one hop', 'another'], constructor: 'odd' },
    }).map(([note, headers]) => ({ key: 'k', value: JSON.stringify(note), headers }));
    await producer.connect();
    // Compressed, so that kafkajs's own encoder writes it. Ours repeats no header.
    await producer.send({ topic: rig.topic, messages, compression: CompressionTypes.GZIP });
    await producer.disconnect();

    await rig.expectNotes(['first', 'agreed', 'traced']);
    const letters = async (tenant) =>
      (await rig.service.as('admin', { tenant }).get('/v1/dead-letters')).body.data;
    const notice = {
      body: '',
      reason: expect.stringMatching(/^conflicting_headers.*another tenant/),
    };
    expect(await letters('ours')).toMatchObject([
      { body: '"two ids"', reason: 'conflicting_headers: ce_id is each of ["1","2"]' },
      notice,
    ]);
    expect(await letters('theirs')).toMatchObject([notice]);
    expect(JSON.stringify(await letters('ours'))).not.toContain('theirs');
    expect(await letters('_unknown')).toMatchObject([{ body: '"two tenants"' }]);
  });

  it('sets aside a message that the broker refuses, sends the others, and can replay it', async () => {
    const rig = await setUp({ KAFKA_BROKERS: kafka().brokers });
    await limitMessages(rig.topic, 5000, true);
    await rig.start();
    const large = 'x'.repeat(6000);
    await rig.send('a', large, 'b');
    await rig.send('c');
    await rig.expectNotes(['a', 'b', 'c']);
    await rig.expectMetric(/^assay_outbox_refused_total\{.*\} 1$/m);
    await rig.expectMetric(/^assay_dead_letters\{consumer="outbox"\} 1$/m);
    const { data } = (await rig.admin().get('/v1/dead-letters')).body;
    expect(data).toMatchObject([
      { reason: expect.stringContaining('MESSAGE_TOO_LARGE'), body: JSON.stringify(large) },
    ]);

    await limitMessages(rig.topic, 50_000);
    // The broker hears of its new limit a moment later, and until then refuses the message again.
    await eventually(async () => {
      await rig.admin().post(`/v1/dead-letters/${data[0].id}/replay`);
      expect(await rig.notes()).toEqual(['a', 'b', 'c', large]);
    });
  });

  it('keeps no refused message of a unit whose erasure follows it', async () => {
    const rig = await setUp({ KAFKA_BROKERS: kafka().brokers });
    await limitMessages(rig.topic, 5000, true);
    await rig.start();
    const erasure = () => ({ ...rig.envelope('erased'), type: UNIT_ERASED });
    await rig.send('x'.repeat(6000));
    await rig.expectMetric(/^assay_dead_letters\{consumer="outbox"\} 1$/m);
    await rig.publish([rig.envelope('y'.repeat(6000)), erasure()]);
    await rig.expectNotes(['erased']);
    await rig.expectMetric(/^assay_outbox_depth 0$/m);
    expect(await rig.service.sql('SELECT FROM dead_letters')).toEqual([]);
  });

  it('keeps the messages of a topic that it cannot write, and goes on with the other topics', async () => {
    const rig = await setUp({ KAFKA_BROKERS: kafka().brokers });
    const { app } = await rig.start();
    await app
      .get(Database)
      .transaction('test', (db) =>
        app.get(Outbox).add(db, { topic: 'no such name!', envelopes: [rig.envelope('stuck')] }),
      );
    await rig.send('a');
    await rig.expectNotes(['a']);
    await rig.expectMetric(/^assay_job_failures_total\{task="relay-outbox"\} [1-9]/m);
    await rig.expectMetric(/^assay_outbox_depth 1$/m);
  });

  it('goes over TLS with SASL, and says why when the password or the certificate is wrong', async () => {
    const rig = await setUp(secured);
    for (const [wrong, reason] of [
      [{ KAFKA_SASL_PASSWORD: 'wrong' }, /authentication failed/i],
      [{ KAFKA_SSL_CA: '' }, /self-signed/],
    ]) {
      const refused = await rig.start({ env: { ...secured, ...wrong } });
      await eventually(() => expect(JSON.stringify(refused.logs)).toMatch(reason));
      await refused.stop();
    }
    await rig.start();
    await rig.send('secured');
    await rig.expectNotes(['secured']);
  });

  it('first delivers what the PostgreSQL queue still holds', async () => {
    const rig = await setUp({ KAFKA_BROKERS: kafka().brokers });
    const before = await rig.start({ consumer: null, env: {} });
    await rig.send('queued');
    await rig.expectMetric(/^assay_outbox_depth 0$/m);
    await before.stop();

    await rig.start();
    await rig.send('brokered');
    await rig.expectNotes(['queued', 'brokered']);
  });
});
