import { gzipSync } from 'node:zlib';
import { MIB } from '@assay/platform';
import { startTemporaryPostgres, TestService, useService } from '@assay/testing';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';
import { fromLogRecords, fromSpans } from './from-otlp';
import {
  anyValue,
  call,
  logRecord,
  logs,
  messages,
  said,
  sendSpans,
  span,
  spanEvent,
  storedCalls,
  traces,
} from './otlp.fixtures';
import { decodeRequest, PROTOBUF, TRACES } from './protocol';
import { readLogRecords, readSpans } from './records';

const service = useService(ingestionService);

/** OpenTelemetry's own encoders are in the shipping tests. */
function encoded(spans) {
  const bytes = (hex) => hex && Buffer.from(hex, 'hex');
  const withBytes = spans.map((one) => ({
    ...one,
    traceId: bytes(one.traceId),
    spanId: bytes(one.spanId),
  }));
  return Buffer.from(TRACES.request.encode(traces(withBytes)).finish());
}

/** Bytes as the field of that number. */
const field = (number, bytes) =>
  Buffer.from(
    protobuf.Writer.create()
      .uint32(number * 8 + 2)
      .bytes(bytes)
      .finish(),
  );
const nested = (numbers, bytes) => numbers.reduceRight((inner, at) => field(at, inner), bytes);
const decoded = (type, { body }) => TRACES.request.root.lookupType(type).decode(body).toJSON();

const post = (bytes, client = service.as('producer'), path = '/v1/traces') =>
  client.post(path).type(PROTOBUF).responseType('blob').send(bytes);
const postJson = (body, path = '/v1/traces') => service.as('producer').post(path, body);

describe('a request', () => {
  it('gives the same event as JSON, as protobuf and gzipped, and counts once', async () => {
    const sent = call({ 'user.id': -(2n ** 62n) - 1n });
    const answer = await post(encoded([sent]))
      .expect(200)
      .expect('content-type', PROTOBUF);
    expect(answer.body).toHaveLength(0);
    const [first] = await stored(service);
    expect(first).toMatchObject({
      unit_id: '-4611686018427387905',
      timestamp: '2026-02-01T10:00:00.420500Z',
    });

    await post(gzipSync(encoded([sent])))
      .set('content-encoding', 'gzip')
      .expect(200);
    const shouted = { ...sent, traceId: sent.traceId.toUpperCase(), unknownField: [1] };
    await postJson(traces([shouted]))
      .expect(200, {})
      .expect('content-type', 'application/json');
    expect(await stored(service)).toEqual([first]);
  });

  it('may have its 64-bit integers as JSON numbers', async () => {
    const text = JSON.stringify(traces([call({ 'user.id': 9007199254740993n })]));
    await postJson(text.replace(/(Nano|intValue)":"(\d+)"/g, '$1":$2')).expect(200, {});
    expect(await storedCalls(service)).toMatchObject([
      { unit_id: '9007199254740993', metrics: { latency_ms: 420.5, input_tokens: 1000 } },
    ]);
  });

  it('may hold more events than a batch', async () => {
    const calls = Array.from({ length: 2001 }, (_, index) => call({ 'user.id': index }));
    await post(encoded(calls)).expect(200).expect('ratelimit-policy', '1000;w=60');
    expect(
      await service.sql('SELECT count(*)::int FROM events WHERE tenant_id = $1', [service.tenant]),
    ).toEqual([{ count: 2001 }]);
  });

  it('may be empty', async () => {
    await post(Buffer.alloc(0)).expect(200);
    await postJson({}).expect(200, {});
    await postJson({ resourceLogs: [{}] }, '/v1/logs').expect(200, {});
  });

  it('is warned if it holds another signal', async () => {
    await postJson(logs([logRecord('x')])).expect(200, {
      partialSuccess: { rejectedSpans: '0', errorMessage: 'The request has no resourceSpans' },
    });
  });

  it('of metrics succeeds, and is counted', async () => {
    await post(field(1, Buffer.alloc(0)), undefined, '/v1/metrics').expect(200);
    await postJson({ resourceMetrics: [] }, '/v1/metrics').expect(200, {});
    await service.anonymous.get('/metrics').expect(/assay_otlp_metrics_requests_total 2/);
  });
});

describe('one bad span', () => {
  it.each([
    ['traceId must be 16 bytes', { traceId: 'W47/95gDgQPSabYzgT/GDA==' }],
    ['needs a traceId and a spanId', { spanId: '0000000000000000' }],
    ['endTimeUnixNano must be an integer', { endTimeUnixNano: 'noon' }],
    ['startTimeUnixNano is out of range', { startTimeUnixNano: '-1' }],
    ['attributes must be an array', { attributes: {} }],
    ['stringValue must be a string', { attributes: [{ key: 'a', value: { stringValue: {} } }] }],
  ])('loses no other: %s', async (reason, fields) => {
    expect(await sendSpans(service, [call(), call({}, fields), call()])).toEqual({
      partialSuccess: { rejectedSpans: '1', errorMessage: expect.stringContaining(reason) },
    });
    expect(await storedCalls(service)).toHaveLength(2);
  });

  it('is reported in protobuf too', async () => {
    const answer = await post(encoded([call(), call({}, { spanId: 'ab' })])).expect(200);
    expect(decoded('Response', answer)).toEqual({
      partialSuccess: { rejected: '1', errorMessage: expect.stringContaining('spanId') },
    });
  });

  it('with text that PostgreSQL cannot hold is mended', async () => {
    const talk = messages([said('user', 'a\0b\ud83d')], []);
    const bytes = encoded([call({ 'user.id': 'u\0#', ...talk })]);
    bytes[bytes.indexOf('u\0#') + 2] = 0xff;
    await post(bytes).expect(200);
    expect(await stored(service)).toMatchObject([
      { payload: { message_text: 'a\ufffdb\ufffd' } },
      { unit_id: 'u\ufffd\ufffd' },
    ]);
  });
});

describe('an error is a google.rpc.Status', () => {
  const deepValue = Array.from({ length: 40 }).reduce((inner) => [inner], 'x');
  const emptySpans = (count) => nested([1, 2], Buffer.alloc(2 * count, Buffer.from([0x12, 0])));

  it.each([
    ['cut short', () => encoded([call()]).subarray(0, -5), 400, /not an OTLP request/],
    ['JSON', () => Buffer.from('{"resourceSpans":[]}'), 400, /not an OTLP request/],
    [
      'too deep',
      () => nested([1, 1, 1, 2, ...Array(2000).fill([5, 1]).flat()], Buffer.alloc(0)),
      400,
      /depth/,
    ],
    ['of too many spans', () => emptySpans(10_001), 413, /10000 spans/],
    ['of countless small messages', () => emptySpans(5_000_000), 413, /values/],
  ])('for protobuf that is %s', async (_, body, status, message) => {
    const answer = await post(body()).expect(status).expect('content-type', PROTOBUF);
    expect(decoded('Status', answer).message).toMatch(message);
  });

  it.each([
    ['cut short', '{"resourceSpans":[', 400, /not valid JSON/],
    ['an array', '[]', 400, /must be a JSON object/],
    ['of the wrong shape', { resourceSpans: [{ scopeSpans: 1 }] }, 400, /scopeSpans/],
    ['too deep', traces([span({ deepValue })]), 400, /levels deep/],
    ['of countless arrays', `${'['.repeat(300_000)}${']'.repeat(300_000)}`, 413, /arrays/],
    [
      'of too many evaluations',
      traces([call({}, { events: Array(10_001).fill({ name: 'feature_flag' }) })]),
      413,
      /evaluations/,
    ],
  ])('for JSON that is %s', async (_, body, status, message) => {
    const answer = await postJson(body).expect(status).expect('content-type', 'application/json');
    expect(answer.body).toEqual({
      code: status === 400 ? 3 : 8,
      message: expect.stringMatching(message),
    });
  });

  it('for gzip that is broken, or inflates beyond the limit', async () => {
    const gzipped = (bytes) => post(bytes).set('content-encoding', 'gzip');
    const bomb = await gzipped(gzipSync(Buffer.alloc(21 * MIB))).expect(413);
    expect(decoded('Status', bomb)).toEqual({ code: 8, message: expect.stringMatching(/20 MiB/) });
    expect(decoded('Status', await gzipped(Buffer.from('plain')).expect(400)).code).toBe(3);
  });

  it('for a caller who may not send events', async () => {
    const body = encoded([call()]);
    expect(decoded('Status', await post(body, service.anonymous).expect(401)).code).toBe(16);
    expect(decoded('Status', await post(body, service.as('sme')).expect(403)).code).toBe(7);
  });

  it('that may be retried while the database is down', async () => {
    const { postgres, remove } = await startTemporaryPostgres();
    const env = { DATABASE_URL: postgres.url };
    const own = await new TestService(ingestionService, { env }).start();
    try {
      await postgres.stop();
      const answer = await post(encoded([call()]), own.as('producer'))
        .expect(503)
        .expect('retry-after', '5');
      expect(decoded('Status', answer).code).toBe(14);
    } finally {
      await own.stop();
      await remove();
    }
  });

  it('unless the request is in neither encoding', async () => {
    await postJson('{}')
      .type('text/plain')
      .expect(415, /application\/x-protobuf/);
  });
});

describe('no request fails with an error of our own', () => {
  const settings = { seed: 1, numRuns: 500 };

  it('whichever byte is wrong', () => {
    const talk = messages([said('user', 'Hi')], [said('assistant', 'Hello')]);
    const good = encoded([call(talk, { spanId: '0123456789abcdef' })]);
    const isAnswered = (at, byte) => {
      const bytes = Buffer.from(good).fill(byte, at, at + 1);
      try {
        return Boolean(
          fromSpans(readSpans(decodeRequest(TRACES, PROTOBUF, bytes)).records, {}, ''),
        );
      } catch (error) {
        return error.status === 400;
      }
    };
    fc.assert(fc.property(fc.nat(good.length - 1), fc.nat(255), isAnswered), settings);
  });

  it('whatever its attributes hold', () => {
    const keys = ['role', 'parts', 'content', 'type', 'text', 'message', 'tool_calls', '__proto__'];
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('user', 'text', '', '[', 1, 0.5, true),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom(...keys), tie('value'), { maxKeys: 3 }),
      ),
    }));
    const names = fc.constantFrom(
      ...['gen_ai.input.messages', 'gen_ai.output.messages', 'gen_ai.prompt.0.content', 'user.id'],
      ...['ai.response.text', 'llm.invocation_parameters', 'gen_ai.evaluation.name'],
    );
    const events = fc.constantFrom('gen_ai.choice', 'gen_ai.user.message', 'feature_flag');
    fc.assert(
      fc.property(fc.dictionary(names, value), events, value, (attributes, name, body) => {
        const one = call(attributes, { events: [spanEvent(name, attributes)] });
        const record = logRecord(name, attributes, { spanId: one.spanId, body: anyValue(body) });
        const drafts = [
          ...fromSpans(readSpans(traces([one])).records, {}, '').drafts,
          ...fromLogRecords(readLogRecords(logs([record])).records, new Map(), '').drafts,
        ];
        expect(drafts[0].event.event_type).toBe('custom.llm_call');
        for (const { event } of drafts)
          if (event.event_type === 'message_sent') expect(event.payload.message_text).toMatch(/\S/);
      }),
      settings,
    );
  });
});
