// The services' own traces, as a collector receives them from the built services.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { freePort } from '@assay/local-stack';
import { ApiClient, createDatabase, eventually, spawnService, useKafka } from '@assay/testing';
import { useOutsideFolder } from './shipping.fixtures';

const kafka = useKafka();
const folder = useOutsideFolder();

const valuesOf = (attributes) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

const spans = [];
const collector = createServer(async (request, response) => {
  for (const { resource, scopeSpans } of (await json(request)).resourceSpans)
    for (const span of scopeSpans.flatMap((scope) => scope.spans))
      spans.push({
        ...span,
        attributes: valuesOf(span.attributes),
        resource: valuesOf(resource.attributes),
      });
  response.end('{}');
});
beforeAll(() => once(collector.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => collector.close());

const running = [];
const stopAll = () => Promise.all(running.splice(0).map((service) => service.stop()));
afterEach(stopAll);

async function start(app, env) {
  const lines = [];
  const service = spawnService(app, { DATABASE_URL: await createDatabase(), ...env }, (line) =>
    lines.push(line),
  );
  running.push(service);
  const url = await service.listening;
  const api = new ApiClient(() => url, { subject: 'tester', tenantId: 'shop', roles: ['admin'] });
  return { api, lines };
}

const event = {
  event_type: 'plan_accepted',
  unit_type: 'user',
  unit_id: 'private-unit',
  timestamp: '2026-02-01T10:00:00Z',
};

describe('with a collector', () => {
  const [traceId, callerSpan, unsampledId] = ['ab'.repeat(16), 'cd'.repeat(8), 'ef'.repeat(16)];
  const traceparent = `00-${traceId}-${callerSpan}-01`;
  const childrenOf = (spanId) => spans.filter(({ parentSpanId }) => parentSpanId === spanId);
  let continued, started;

  beforeAll(async () => {
    const env = {
      KAFKA_BROKERS: kafka().brokers,
      KAFKA_PARTITIONS: '1',
      OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.address().port}`,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_RESOURCE_ATTRIBUTES: 'deployment.environment.name=staging',
      OTEL_BSP_SCHEDULE_DELAY: '50',
    };
    const [{ api }] = await Promise.all([
      start('event-ingestion-service', env),
      start('assignment-service', env),
    ]);
    const send = (headers) => api.post('/api/v1/events', event).set(headers).expect(200);
    await send({ traceparent: `00-${unsampledId}-${callerSpan}-00` });
    continued = await send({ traceparent });
    started = await send({ traceparent: 'nonsense' });
    await eventually(() => expect(spans.filter(({ kind }) => kind === 5)).toHaveLength(2));
    await api.get('/api/v1/readyz').expect(200);
    await api.get('/api/v1/private-unit').expect(404);
    await api.delete('/api/v1/units/user/private-unit?dry_run=true').expect(200);
    await stopAll();
  });

  it("follows an event from the caller's span, over HTTP and through Kafka, to its consumer", () => {
    const [request] = childrenOf(callerSpan);
    const [sending] = childrenOf(request.spanId);
    const [processing] = childrenOf(sending.spanId);
    expect(
      [request, sending, processing].map((span) => [
        span.traceId,
        span.resource['service.name'],
        span.name,
      ]),
    ).toEqual([
      [traceId, 'event-ingestion-service', 'POST /api/v1/events'],
      [traceId, 'event-ingestion-service', 'send assay.events.v1'],
      [traceId, 'assignment-service', 'process assay.events.v1'],
    ]);
    expect(request.attributes).toMatchObject({
      'http.response.status_code': 200,
      'assay.tenant': 'shop',
    });
    expect(processing.resource['deployment.environment.name']).toBe('staging');
    expect(continued.headers.traceparent).toBe(traceparent);
  });

  it('starts a trace for a caller that has none, and names it in the answer', () => {
    const [, id, spanId] = started.headers.traceparent.split('-');
    const ofTrace = spans.filter((span) => span.traceId === id);
    expect(ofTrace).toHaveLength(3);
    expect(ofTrace.filter((span) => !span.parentSpanId)).toMatchObject([{ spanId }]);
  });

  it('leaves out probes, unknown routes, and what the caller does not sample', () => {
    expect(spans.map((span) => span.traceId)).not.toContain(unsampledId);
    expect(spans.filter(({ kind }) => kind === 2).map(({ name }) => name)).toEqual([
      'POST /api/v1/events',
      'POST /api/v1/events',
      expect.stringMatching(/^DELETE \/api\/v1\/units\/:/),
    ]);
  });

  it('exports no unit id and no token', () => {
    expect(JSON.stringify(spans)).not.toMatch(/private-unit|eyJhbGci/);
  });
});

it('does not feed on its own spans when it is its own collector', async () => {
  const PORT = String(await freePort());
  const { token } = new ApiClient(() => '', {
    subject: 'assay',
    tenantId: 'shop',
    roles: ['producer'],
  });
  const { api, lines } = await start('event-ingestion-service', {
    PORT,
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${PORT}`,
    OTEL_EXPORTER_OTLP_HEADERS: `authorization=Bearer%20${token}`,
    OTEL_TRACES_SAMPLER: 'always_on',
    OTEL_BSP_MAX_EXPORT_BATCH_SIZE: '1',
  });
  const exports = () => lines.filter((line) => line.includes('"route":"/v1/traces"'));
  await api.get('/api/v1/events').expect(200);
  await eventually(() => expect(exports()).not.toEqual([]));
  // A span of that export would be sent at once, or at the latest when the service stops.
  await stopAll();
  expect(exports().map((line) => JSON.parse(line).status)).toEqual([200]);
  expect(lines.join()).not.toContain('could not be exported');
});

it('serves and stops when the collector is down, and says that spans were lost', async () => {
  const { api, lines } = await start('event-ingestion-service', {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${await freePort()}`,
    OTEL_EXPORTER_OTLP_HEADERS: 'authorization=private-key',
  });
  await api.post('/api/v1/events', event).expect(200);
  expect(await stopAll()).toEqual([0]);
  expect(lines.join()).toContain('spans could not be exported');
  expect(lines.join()).not.toContain('private-key');
});

it.each([
  [{}, false],
  [{ OTEL_TRACES_EXPORTER: 'otlp', OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' }, true],
])('loads none of the SDK with %j', async (env, warns) => {
  const probe = join(folder, 'probe.cjs');
  writeFileSync(
    probe,
    "process.on('exit', () => console.log(...new Set(Object.keys(require.cache).join().match(/@opentelemetry.[^/]+/g))));",
  );
  const { lines } = await start('event-ingestion-service', {
    ...env,
    NODE_OPTIONS: `--require ${probe}`,
  });
  await stopAll();
  // prom-client loads the API in any case.
  expect(new Set(lines.join().match(/@opentelemetry\/[\w-]+/g))).toEqual(
    new Set(['@opentelemetry/api']),
  );
  expect(lines.join().includes('OTEL_EXPORTER_OTLP_PROTOCOL must be')).toBe(warns);
});
