import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { freePort } from '@assay/local-stack';
import { eventually, sendThenRead, spawnService } from '@assay/testing';

/** Answers with what it was sent. `/stream` echoes its body while that is still arriving, and `/slow` never answers. */
const upstream = createServer(async (incoming, response) => {
  if (incoming.url.endsWith('/stream')) return incoming.pipe(response);
  if (incoming.url.endsWith('/refuse')) return response.writeHead(413).end();
  if (incoming.url.endsWith('/slow')) return incoming.resume();
  const { method, url, headers } = incoming;
  response.setHeader('etag', '"7"');
  response.end(JSON.stringify({ method, url, headers, body: await text(incoming) }));
});

let server, url;
beforeAll(async () => {
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  server = spawnService('console', {
    ASSIGNMENT_URL: `http://127.0.0.1:${upstream.address().port}`,
    GROUND_TRUTH_URL: `http://127.0.0.1:${upstream.address().port}/behind/a/gateway/`,
    INGESTION_URL: `http://127.0.0.1:${await freePort()}`,
    JWT_ROLES_CLAIM: 'realm_access.roles',
  });
  url = await server.listening;
});
afterAll(async () => {
  await server.stop();
  upstream.close();
});

/** Unlike `fetch`, this sends the path as it is written. */
async function statusOf(path) {
  const [response] = await once(request(url, { path }).end(), 'response');
  return response.resume().statusCode;
}

describe('the proxy', () => {
  it('passes a request on as it came, without cookies', async () => {
    const body = '{ "id": 9007199254740993 }';
    const response = await fetch(
      `${url}/services/assignment/api/v1/experiments/a%2Fb%20c?q=x%26y`,
      {
        method: 'PATCH',
        headers: {
          authorization: 'Bearer t',
          cookie: 'other=app',
          'content-type': 'application/json',
        },
        body,
      },
    );
    const seen = await response.json();
    expect(seen).toMatchObject({
      method: 'PATCH',
      url: '/api/v1/experiments/a%2Fb%20c?q=x%26y',
      headers: { authorization: 'Bearer t' },
      body,
    });
    expect(seen.headers.cookie).toBeUndefined();
    expect(Object.fromEntries(response.headers)).toMatchObject({
      etag: '"7"',
      'cache-control': 'no-store',
    });
  });

  it("keeps the path of a service's URL", async () => {
    const response = await fetch(`${url}/services/ground-truth/v1/datasets`);
    expect((await response.json()).url).toBe('/behind/a/gateway/v1/datasets');
  });

  it('streams in both directions', async () => {
    const upload = request(`${url}/services/ground-truth/v1/stream`, {
      method: 'POST',
      headers: { 'content-type': 'text/csv' },
    });
    upload.write('first');
    const [response] = await once(upload, 'response');
    upload.end('x'.repeat(3_000_000));
    expect(await text(response)).toHaveLength(3_000_005);
  });

  it.each([
    ['/services/ground-truth/v1/refuse', 413],
    ['/services/ingestion/api/v1/events', 502],
  ])('lets an upload to %s finish, to read its %i', async (path, status) => {
    const body = Buffer.alloc(32 * 2 ** 20);
    const head = [`POST ${path} HTTP/1.1`, 'host: console', 'content-type: text/csv'];
    const ending = ['connection: close', `content-length: ${body.length}`];
    expect(await sendThenRead(url, [...head, ...ending], body)).toBe(status);
  });

  it('does not pass on half an upload as a whole one', async () => {
    const arriving = once(upstream, 'request');
    const upload = request(`${url}/services/ground-truth/v1/stream`, {
      method: 'POST',
      headers: { 'content-type': 'text/csv' },
    }).on('error', () => undefined);
    upload.write('first');
    const [incoming] = await arriving;
    upload.destroy();
    await expect(text(incoming)).rejects.toThrow('aborted');
  });

  it.each([
    ['GET', 'before'],
    ['POST', 'before'],
    ['GET', 'during'],
    ['POST', 'during'],
  ])('ends a %s whose caller hangs up %s the answer', async (method, when) => {
    const arriving = once(upstream, 'request');
    const call = request(`${url}/services/assignment/api/v1/slow`, {
      method,
      headers: { 'content-type': 'application/json' },
    }).on('error', () => undefined);
    call.end(method === 'POST' ? '{}' : undefined);
    const [incoming, answer] = await arriving;
    await finished(incoming);
    if (when === 'during') {
      answer.write('first');
      await once(call, 'response');
    }
    call.destroy();
    await eventually(() => expect(answer.destroyed).toBe(true), 5000);
    expect(await statusOf('/healthz')).toBe(200);
  });

  it.each([
    ['/services/assignment/metrics', 404],
    ['/services/assignment/api/v1/../../metrics', 400],
    ['/services/assignment/api/v1/%2e%2e/%2E%2E/metrics', 400],
    ['/services/assignment/api/v1/x\\..\\..\\..\\metrics', 400],
    ['/services/compliance/api/v1/assignments', 404],
  ])('does not pass on %s', async (path, status) => {
    expect(await statusOf(path)).toBe(status);
  });

  it('names a service that is down, and stays healthy', async () => {
    const response = await fetch(`${url}/services/ingestion/api/v1/events`);
    expect([response.status, (await response.json()).detail]).toEqual([
      502,
      'The ingestion service cannot be reached.',
    ]);
    expect(await statusOf('/healthz')).toBe(200);
  });
});

describe('the pages', () => {
  it('come from any address, under a policy with a nonce of their own', async () => {
    const nonces = new Set();
    for (const path of ['/', '/experiments/v1.2/edit']) {
      const response = await fetch(url + path);
      const policy = response.headers.get('content-security-policy');
      const nonce = /property="csp-nonce" nonce="([^"]+)"/.exec(await response.text())[1];
      expect(policy).toContain(`style-src 'self' 'nonce-${nonce}'`);
      expect(policy).toMatch(/^default-src 'none';.*connect-src 'self';/);
      expect(policy).not.toContain('unsafe');
      nonces.add(nonce);
    }
    expect(nonces.size).toBe(2);
  });

  it('do not stand in for a missing script', async () => {
    expect(await statusOf('/assets/gone.js')).toBe(404);
  });

  it('learn which services there are, but not where', async () => {
    expect(await (await fetch(`${url}/config.json`)).json()).toEqual({
      services: ['assignment', 'ingestion', 'ground-truth'],
      claims: { subject: 'sub', tenant: 'tenant_id', roles: 'realm_access.roles' },
    });
  });
});

describe('the process', () => {
  it('names every bad setting', async () => {
    const { listening } = spawnService('console', {
      PORT: 'http',
      ASSIGNMENT_URL: 'localhost:3001',
      OIDC_CLIENT_ID: 'console',
      JWT_ROLE_MAP: 'ml:boss',
    });
    await expect(listening).rejects.toThrow(
      /PORT: .*\n.*ASSIGNMENT_URL: .*\n.*OIDC_ISSUER and.*\n.*JWT_ROLE_MAP: pair 1/,
    );
  });

  it('ends cleanly on SIGTERM', async () => {
    expect(await server.stop()).toBe(0);
  });
});
