import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

interface Call {
  path: string | undefined;
  headers: Record<string, string>;
  body: string;
}

const accept = (response: ServerResponse): unknown => response.end('ok');

/** A server on loopback, which starts each test with no calls and accepts all until told otherwise. */
export function useWebhookReceiver() {
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      const headers = request.headers as Call['headers'];
      receiver.calls.push({ path: request.url, headers, body });
      receiver.answer(response);
    });
  });
  const receiver = {
    url: '',
    secret: `whsec_${randomBytes(32).toString('base64')}`,
    calls: [] as Call[],
    answer: accept,

    /** Its entry in WEBHOOKS. */
    entry(tenant: string, types?: string[]): object {
      return { tenant, url: this.url, secret: this.secret, types };
    },

    /** The bodies, as the standard's own library reads them at the time that they were signed. */
    verified(): unknown[] {
      return this.calls.map(({ headers, body }) => {
        const signedAt = Number(headers['webhook-timestamp']) * 1000;
        const now = jest.spyOn(Date, 'now').mockReturnValue(signedAt);
        try {
          return new Webhook(this.secret).verify(body, headers);
        } finally {
          now.mockRestore();
        }
      });
    },
  };
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    receiver.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/services/secret-path`;
  });
  beforeEach(() => {
    Object.assign(receiver, { calls: [], answer: accept });
  });
  afterEach(() => server.closeAllConnections());
  afterAll(() => once(server.close(), 'close'));
  return receiver;
}
