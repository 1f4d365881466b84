import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { signToken } from '@assay/auth';
import type { Cluster, ServiceName } from './cluster';

export interface Answer<Body> {
  status: number;
  body: Body;
}

export interface CallOptions {
  subject?: string;
  headers?: Record<string, string>;
  /** Refusals that are an answer. Any other ends the drill. */
  expecting?: number[];
}

/** Far longer than any fault lasts: what still fails by then has not recovered. */
const PATIENCE_MS = 90_000;

/** Calls as a careful client does: any replica, and again with the same keys until it is answered. */
export class Caller {
  readonly serverErrors: string[] = [];
  retries = 0;
  private turn = 0;

  constructor(private readonly cluster: Cluster) {}

  async call<Body>(
    service: ServiceName,
    request: `${string} /${string}`,
    body?: unknown,
    options: CallOptions = {},
  ): Promise<Answer<Body>> {
    const [method, path = ''] = request.split(' ');
    const identity = {
      subject: options.subject ?? 'drill',
      tenantId: 'drill',
      roles: ['admin' as const],
    };
    const headers = {
      authorization: `Bearer ${signToken(identity, { secret: this.cluster.secret, now: new Date(), lifetimeSeconds: 600 })}`,
      'x-tenant-id': 'drill',
      'idempotency-key': randomUUID(),
      'content-type': 'application/json',
      ...options.headers,
    };
    const urls = this.cluster.urlsOf(service);
    for (
      const deadline = performance.now() + PATIENCE_MS;
      performance.now() < deadline;
      this.retries++
    ) {
      const answer = await fetch(`${urls[this.turn++ % urls.length] ?? ''}${path}`, {
        method,
        headers,
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(20_000),
      })
        .then(async (response) => ({ status: response.status, text: await response.text() }))
        .catch(() => ({ status: 503, text: '' }));
      const { status, text } = answer;
      if (status < 300 || options.expecting?.includes(status))
        return { status, body: JSON.parse(text || 'null') as Body };
      if (status >= 500 && status !== 503) this.serverErrors.push(`${request}: ${status} ${text}`);
      // A 409 is the first try of this very request, still in flight.
      else if (status !== 503 && !(status === 409 && /idempotency/i.test(text)))
        throw new Error(`${request} was refused: ${text}`);
      await sleep(100);
    }
    throw new Error(`${request} was not answered within ${PATIENCE_MS / 1000} s`);
  }

  /** Every item of a list. The path must have a query already. */
  async list<Item>(service: ServiceName, path: `/${string}`): Promise<Item[]> {
    const items: Item[] = [];
    let cursor: string | null = '';
    while (cursor !== null) {
      const page: { body: { data: Item[]; pagination: { nextCursor: string | null } } } =
        await this.call(service, `GET ${path}&limit=200${cursor && `&cursor=${cursor}`}`);
      items.push(...page.body.data);
      cursor = page.body.pagination.nextCursor;
    }
    return items;
  }
}
