import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { STANDARD_EVENT_TYPES, TOPICS } from '@assay/events';
import { MIB } from '@assay/platform';
import { useProbe, useService } from '@assay/testing';
import { ingestionService } from '../service';
import { event, eventText, EXPERIMENT, logBatch, logEvent, stored } from './intake.fixtures';

const service = useService(ingestionService);
const probe = useProbe(service);

async function readBack(body) {
  const { body: receipt } = await logEvent(service, body).expect(200);
  expect(receipt).toEqual({
    event_id: expect.stringMatching(/^[\da-f-]{36}$/),
    status: 'accepted',
  });
  return service.as('experimenter').get(`/api/v1/events/${receipt.event_id}`).expect(200);
}

describe('an event', () => {
  it.each([...STANDARD_EVENT_TYPES, 'custom.pantry_updated'])(
    'of type %s reads back as it was sent',
    async (event_type) => {
      const sent = event({
        event_type,
        experiments: [EXPERIMENT],
        context: { session_id: 's-1', flow_id: 'onboarding', app_version: '1.2.3' },
        metrics: { latency_ms: 850, completion_rate: 0.5 },
        payload: { sender: 'bot', state_transition: true, data_collected: { city: 'Zürich' } },
      });
      expect((await readBack(sent)).body).toEqual({
        ...sent,
        event_id: expect.any(String),
        received_at: service.clock.now().toISOString(),
        sent_by: 'tester',
      });
    },
  );

  it('may have null for an optional field, and keeps fields that we do not know', async () => {
    const { body } = await readBack(
      event({
        event_id: null,
        experiments: null,
        payload: null,
        sdk: { version: 2 },
        sent_by: 'forged',
      }),
    );
    expect(body).toMatchObject({
      payload: null,
      sent_by: 'tester',
      extra: { sdk: { version: 2 }, sent_by: 'forged' },
    });
  });

  it.each([
    ['{"a\\u0000":"b\\u0000","\\ud83d":"\\ud83d!"}', '{"a\ufffd":"b\ufffd","\ufffd":"\ufffd!"}'],
    ['{"a":"\\\\u0000"}'],
    ['{"id":9007199254740993,"pi":3.14159265358979323846,"far":1e999}'],
    ['{"__proto__":{"admin":true},"constructor":{"prototype":1}}'],
  ])(
    'with the payload %s is stored and published faithfully',
    async (payload, expected = payload) => {
      expect((await readBack(eventText('payload', payload))).text).toContain(
        `"payload":${expected}`,
      );
      expect((await probe.heard(TOPICS.events))[0].text).toContain(`"payload":${expected}`);
    },
  );

  it.each(['2025-01-01T10:00:00.123456+05:30', '2025-01-01 04:30:00.123456Z'])(
    'at %s keeps its instant to the microsecond',
    async (timestamp) => {
      expect((await readBack(event({ timestamp }))).body.timestamp).toBe(
        '2025-01-01T04:30:00.123456Z',
      );
      expect(
        await stored(service, { from: timestamp, to: '2025-01-01T04:30:00.123457Z' }),
      ).toHaveLength(1);
    },
  );

  it('is published as a CloudEvent, with the trace of its request', async () => {
    const { body } = await logEvent(service, event()).set('x-correlation-id', 'checkout-7');
    const [{ headers }] = await probe.heard(TOPICS.events);
    expect(headers).toMatchObject({
      ce_specversion: '1.0',
      ce_id: body.event_id,
      ce_source: '/assay/event-ingestion-service',
      ce_type: 'assay.event.accepted.v1',
      ce_subject: 'plan_accepted',
      ce_time: '2026-02-01T10:00:00Z',
      'content-type': 'application/json',
      'x-correlation-id': 'checkout-7',
    });
  });

  it('without a timestamp is refused in the words of the contract', async () => {
    const { body } = await logEvent(service, event({ timestamp: undefined })).expect(400);
    expect([body.error, body.message, body.details]).toEqual([
      'validation_error',
      'Invalid event',
      [{ field: 'timestamp', error: 'required' }],
    ]);
  });

  it('may be 1 MiB, and no more', async () => {
    const ofSize = (bytes) =>
      eventText(
        'payload',
        `{"text":"${'x'.repeat(bytes - eventText('payload', '{"text":""}').length)}"}`,
      );
    await logEvent(service, ofSize(MIB)).expect(200);
    const { body } = await logEvent(service, ofSize(MIB + 1)).expect(413);
    expect(body).toMatchObject({
      error: 'payload_too_large',
      message: 'Event payload exceeds 1MB limit',
    });
    const batch = await logBatch(
      service,
      [MIB, MIB + 1].map((bytes) => JSON.parse(ofSize(bytes))),
    ).expect(207);
    expect(batch.body.errors).toMatchObject([{ index: 1, error: 'payload_too_large' }]);
  });

  it('takes a course event that no service acts on from a producer', async () => {
    await logEvent(service, event({ event_type: 'custom.course_viewed' })).expect(200);
  });

  it.each(['custom.course_started', 'custom.course_completed', 'custom.answer_reviewed'])(
    'of type %s needs the service role',
    async (event_type) => {
      await logEvent(service, event({ event_type })).expect(403);
      await logBatch(service, [event({ event_type })]).expect(207, /service role/);
      await logEvent(service, event({ event_type }), 'service').expect(200);
    },
  );
});

describe('a bad event', () => {
  it.each([
    ['timestamp', 'null', 'missing_timestamp', /required/],
    ['timestamp', '"2025-01-01T10:00:00"', 'invalid_timestamp', /no UTC offset/],
    [
      'timestamp',
      '"2025-02-30T10:00:00Z"',
      'invalid_timestamp',
      /2025-02-30, which does not exist/,
    ],
    ['timestamp', '"0000-01-01T10:00:00Z"', 'invalid_timestamp', /year 0000/],
    ['event_type', '"clicked"', 'invalid_event_type', /custom\./],
    ['event_type', '"custom."', 'invalid_event_type', /and a name/],
    ['event_id', '"1"', 'invalid_event_id', /UUID/],
    ['unit_type', '"robot"', 'invalid_unit_type', /user, household, session/],
    ['unit_id', `"${'x'.repeat(4096)}"`, 'invalid_unit_id', /256/],
    ['unit_id', '90071992547409931', 'invalid_unit_id', /string/],
    ['experiments', '[null]', 'invalid_experiments', /objects/],
    [
      'experiments',
      JSON.stringify([{ ...EXPERIMENT, experiment_id: 'a' }]),
      'invalid_experiment_id',
      /experiments\[0\]/,
    ],
    [
      'experiments',
      JSON.stringify([{ ...EXPERIMENT, variant_id: undefined }]),
      'missing_variant_id',
      /required/,
    ],
    ['metrics', '{"cost":"1"}', 'invalid_metrics', /"cost"/],
    ['metrics', '{"cost":1e999}', 'invalid_metrics', /finite/],
    ['context', '90071992547409931', 'invalid_context', /object/],
    ['payload', `${'{"a":'.repeat(8000)}1${'}'.repeat(8000)}`, 'invalid_payload', /64 levels/],
    ['other', `${'['.repeat(8000)}${']'.repeat(8000)}`, 'invalid_event', /64 levels/],
  ])(
    'is a 400 alone, and harms no other in a batch (%#: %s)',
    async (field, json, error, message) => {
      const bad = eventText(field, json);
      expect((await logEvent(service, bad).expect(400)).body.detail).toMatch(message);

      const good = JSON.stringify(event());
      const { body } = await service
        .as('producer')
        .post('/api/v1/events/batch', `{"events":[${good},${bad},${good}]}`)
        .expect(207);
      expect(body).toMatchObject({
        accepted: 2,
        rejected: 1,
        errors: [{ index: 1, error, message: expect.stringMatching(message) }],
      });
      expect((await stored(service)).map(({ event_id }) => event_id).reverse()).toEqual(
        body.event_ids,
      );
    },
  );
});

describe('a batch', () => {
  it('may be gzipped', async () => {
    const bytes = gzipSync(JSON.stringify({ events: [event(), event()] }));
    const { body } = await service
      .as('producer')
      .post('/api/v1/events/batch', bytes)
      .serialize(() => bytes)
      .set('content-encoding', 'gzip')
      .expect(200);
    expect(body).toEqual({
      accepted: 2,
      rejected: 0,
      event_ids: [expect.any(String), expect.any(String)],
    });
  });

  it('needs an array of at most 1,000', async () => {
    await logBatch(service, undefined).expect(400, /events: required/);
    await logBatch(service, Array(1001).fill(event())).expect(413);
  });

  it('stores and publishes an id once, however often it comes', async () => {
    const event_id = randomUUID();
    const twice = [
      event({ event_id, payload: { first: true } }),
      event({ event_id: event_id.toUpperCase() }),
    ];
    await logBatch(service, twice).expect(200, {
      accepted: 2,
      rejected: 0,
      event_ids: [event_id, event_id],
    });
    await logEvent(service, twice[1]).expect(200, { event_id, status: 'accepted' });
    expect(await stored(service)).toMatchObject([twice[0]]);
    expect(
      await service.sql('SELECT sum(count)::int FROM outbox WHERE strpos(packed, $1) > 0', [
        event_id,
      ]),
    ).toEqual([{ sum: 1 }]);
  });

  it('and its reverse both succeed at the same moment', async () => {
    const replica = await service.replica();
    for (let round = 0; round < 5; round++) {
      const events = Array.from({ length: 400 }, () =>
        event({ event_id: randomUUID(), unit_id: `round-${round}` }),
      );
      await Promise.all([
        logBatch(service, events).expect(200),
        logBatch(replica, events.toReversed()).expect(200),
      ]);
    }
    expect(
      await service.sql('SELECT count(*)::int FROM events WHERE tenant_id = $1', [service.tenant]),
    ).toEqual([{ count: 2000 }]);
  });

  it('is stored whole or not at all', async () => {
    await service.sql(`ALTER TABLE outbox ADD CONSTRAINT broken CHECK (count < 0) NOT VALID`);
    await logBatch(service, [event(), event()]).expect(500);
    await service.sql('ALTER TABLE outbox DROP CONSTRAINT broken');
    expect(await stored(service)).toEqual([]);
  });
});

it('lets concurrent single events share commits', async () => {
  await Promise.all(Array.from({ length: 50 }, () => logEvent(service, event()).expect(200)));
  const [{ commits }] = await service.sql(
    'SELECT count(DISTINCT xmin::text)::int AS commits FROM events WHERE tenant_id = $1',
    [service.tenant],
  );
  expect(commits).toBeLessThan(50);
});

it('takes 1,000 events a minute from a unit', async () => {
  await logBatch(service, Array(999).fill(event())).expect(200).expect('ratelimit-remaining', '1');
  const { body } = await logBatch(service, [event(), event(), event({ unit_id: 'other' })]).expect(
    207,
  );
  expect(body.errors).toMatchObject([{ index: 1, error: 'rate_limited' }]);

  const single = await logEvent(service, event())
    .expect(429)
    .expect('retry-after', '60')
    .expect('ratelimit-policy', '1000;w=60');
  expect(single.body).toMatchObject({
    error: 'rate_limited',
    message: 'Too many events from this unit',
    retry_after: 60,
  });
  service.clock.advance({ minutes: 1 });
  await logEvent(service, event()).expect(200);
});
