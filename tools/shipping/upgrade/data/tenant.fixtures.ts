import { randomUUID } from 'node:crypto';
import { signToken } from '@assay/auth';
import { eventually, TEST_SECRET } from '@assay/testing';
import { parse as parseCsv } from 'csv-parse/sync';
import { SERVICES } from './services.fixtures';

/** These are about one exchange, and say nothing of what is stored. */
const PASSING_HEADERS =
  /^(date|connection|keep-alive|content-length|transfer-encoding|traceparent|x-(request|correlation)-id|(x-)?ratelimit.*)$/;

/** Keeps the digits of an integer that a double would round. */
const parseJson = (text) =>
  JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) =>
      /^-?\d{16,}$/.test(token) ? `"${token}n"` : token,
    ),
  );

function parseBody(text, type = '') {
  if (text === '') return text;
  if (type.includes('ndjson')) return text.split('\n').map((line) => line && parseJson(line));
  if (type.includes('json')) return parseJson(text);
  // As objects by position, so that a file may gain columns at its end and nowhere else.
  if (type.includes('csv'))
    return {
      bom: text.startsWith('\uFEFF'),
      crlf: text.endsWith('\r\n'),
      rows: parseCsv(text, { bom: true }).map((cells) => ({ ...cells })),
    };
  return text;
}

/** Sends a request, which is plain data so that it can be sent again to another build. */
export async function send(build, clock, request) {
  const { service, method, path, body, tenantId, as = 'admin', roles = ['admin'] } = request;
  const token = signToken(
    { subject: as, tenantId, roles },
    { secret: TEST_SECRET, now: new Date(clock.ms), lifetimeSeconds: 3600 },
  );
  const response = await fetch(build.urls[service] + path, {
    method,
    body: typeof body === 'object' ? JSON.stringify(body) : body,
    headers: {
      authorization: `Bearer ${token}`,
      'x-tenant-id': tenantId,
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...request.headers,
    },
  });
  const headers = Object.fromEntries(
    [...response.headers].filter(([name]) => !PASSING_HEADERS.test(name)),
  );
  const text = Buffer.from(await response.arrayBuffer()).toString();
  return { status: response.status, headers, body: parseBody(text, headers['content-type']) };
}

/**
 * A tenant's way in to the services: `tenant.truth.get('/datasets')`. Given two builds, it takes
 * them in turn, as a load balancer does. A request fails unless it succeeds or gets its `status`.
 */
export function tenantOf(installation, tenantId, ...builds) {
  const { clock, sql, settle } = installation;
  const exchanges = [];

  function clientOf({ name, basePath, needsIdempotencyKey }) {
    let turn = 0;
    async function call(method, path, body, { status, base = basePath, ...options } = {}) {
      const build = builds[turn++ % builds.length];
      const request = { service: name, tenantId, method, path: base + path, body, ...options };
      const answer = await send(build, clock, request);
      if (status ? answer.status !== status : answer.status >= 300)
        throw new Error(
          `${build.label} answered ${method} ${request.path} with ${answer.status}: ${JSON.stringify(answer.body)}`,
        );
      exchanges.push({ request, answer });
      return answer;
    }
    const write = (method) => (path, body?, options?) => {
      clock.advance(1000);
      const key = needsIdempotencyKey && { 'idempotency-key': randomUUID() };
      return call(method, path, body, { ...options, headers: { ...key, ...options?.headers } });
    };
    const get = (path, options?) => call('GET', path, undefined, options);
    return {
      get,
      post: write('POST'),
      put: write('PUT'),
      patch: write('PATCH'),
      delete: write('DELETE'),
      /** A POST that changes nothing when it is repeated, and so leaves the clock alone. */
      ask: (path, body, options?) => call('POST', path, body, options),
      /** Every item of a list, in pages so short that most lists need their cursors. */
      async list(path, limit = 7) {
        const first = `${path}${path.includes('?') ? '&' : '?'}limit=${limit}`;
        const items = [];
        for (let next = first; next;) {
          const { data, pagination } = (await get(next)).body;
          items.push(...data);
          const { nextCursor } = pagination;
          next = nextCursor && `${first}&cursor=${encodeURIComponent(nextCursor)}`;
        }
        return items;
      },
    };
  }

  const clients = Object.fromEntries(SERVICES.map((service) => [service.name, clientOf(service)]));
  return {
    ...clients,
    id: tenantId,
    exchanges,
    clock,
    sql,
    settle,
    /** Waits until a service has shared its counts of this minute's requests. */
    expectCounted: (schema) =>
      eventually(async () => {
        const current = `SELECT FROM ${schema}.rate_limits WHERE resets_at > $1`;
        expect(await sql(current, [clock.instant()])).not.toEqual([]);
      }, 30_000),
    travel: (days) => installation.travel(days),
    /** Logs events that are a user's and happen now, unless they say otherwise. */
    log: (events) =>
      clients.ingestion.post(
        '/events/batch',
        {
          events: events.map((event) => ({
            unit_type: 'user',
            timestamp: clock.instant(),
            ...event,
          })),
        },
        { status: 200 },
      ),
  };
}
