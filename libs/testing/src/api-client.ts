import { type Identity, type Role, signToken } from '@assay/auth';
import { Clock } from '@assay/platform';
import supertest, { type Test } from 'supertest';

export const TEST_SECRET = 'a secret for tests and nothing else';

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete';

/** Calls a running service as someone. Each request gets a token that is fresh by the clock. */
export class ApiClient {
  constructor(
    private readonly url: () => string,
    readonly identity?: Identity,
    private readonly clock = new Clock(),
  ) {}

  get token(): string {
    if (!this.identity) throw new Error('An anonymous client has no token');
    return signToken(this.identity, {
      secret: TEST_SECRET,
      now: this.clock.now(),
      lifetimeSeconds: 3600,
    });
  }

  request(method: Method, path: string, body?: object | string): Test {
    const request = supertest(this.url())[method](path);
    if (this.identity) void request.auth(this.token, { type: 'bearer' });
    if (this.identity?.tenantId) void request.set('x-tenant-id', this.identity.tenantId);
    return body === undefined ? request : request.type('json').send(body);
  }

  /** Makes an API key of a service under `/api/v1`. The client must be an admin. */
  async newKey(...roles: Role[]): Promise<string> {
    const answer = await this.post('/api/v1/api-keys', { name: 'test', roles }).expect(201);
    return (answer.body as { key: string }).key;
  }

  get = (path: string): Test => this.request('get', path);
  delete = (path: string): Test => this.request('delete', path);
  post = (path: string, body?: object | string): Test => this.request('post', path, body);
  put = (path: string, body?: object | string): Test => this.request('put', path, body);
  patch = (path: string, body?: object | string): Test => this.request('patch', path, body);
}
