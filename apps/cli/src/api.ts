import { type FieldError, messageOf } from '@assay/problem-details';
import type { Command } from 'commander';
import { DEMO_TENANT, Installation, type ServiceName, setting } from './installation';

/** A service's refusal, with the problem document's own words. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly details: FieldError[] = [],
  ) {
    super(message);
  }
}

export class Api {
  constructor(
    private readonly url: string,
    private readonly headers: Record<string, string>,
  ) {}

  /** For a body or an answer that is not JSON. Throws unless the status is a success. */
  async fetch(
    path: string,
    init: Omit<RequestInit, 'headers'> & { headers?: Record<string, string> } = {},
  ): Promise<Response> {
    const response = await fetch(this.url + path, {
      ...init,
      headers: { ...this.headers, ...init.headers },
    }).catch((error: unknown) => {
      const reason = messageOf((error as Error).cause ?? error);
      throw new Error(
        `Cannot reach ${this.url} (${reason}). Run \`assay start\` first, or give --url.`,
        { cause: error },
      );
    });
    if (response.ok) return response;
    const problem = (await response.json().catch(() => ({}))) as {
      detail?: string;
      details?: FieldError[];
    };
    throw new ApiError(
      response.status,
      problem.detail ?? `${this.url} answered ${response.status}`,
      problem.details,
    );
  }

  async download(path: string): Promise<{ headers: Headers; body: AsyncIterable<Uint8Array> }> {
    const { headers, body } = await this.fetch(path);
    if (!body) throw new Error('The service sent no file.');
    // Takes hold of it now. Node empties an unread body, in silence, when its response is collected.
    return { headers, body: body.values() };
  }

  /** Posts a file as it is read. */
  upload(path: string, body: AsyncIterable<Uint8Array>): Promise<Response> {
    return this.fetch(path, {
      method: 'POST',
      headers: { 'content-type': 'application/octet-stream' },
      body,
      duplex: 'half',
      // To be able to follow a redirect, fetch would keep the whole file in memory.
      redirect: 'error',
      window: null,
    });
  }

  async send<Answer>(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<Answer> {
    const response = await this.fetch(path, {
      method,
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...headers },
    });
    return (response.status === 204 ? undefined : await response.json()) as Answer;
  }

  /** `undefined` for a 404. */
  async find<Answer>(path: string): Promise<Answer | undefined> {
    try {
      return await this.send<Answer>('GET', path);
    } catch (error) {
      if (error instanceof ApiError && error.status === 404) return undefined;
      throw error;
    }
  }
}

export interface ConnectionOptions {
  url?: string;
  token?: string;
  tenant?: string;
}

export const withConnectionOptions = (command: Command): Command =>
  command
    .option('--url <url>', "the service's address (default: where `assay start` runs it)")
    .option(
      '--token <jwt>',
      'a bearer token or API key (default: $ASSAY_TOKEN, or else one signed with the local secret)',
    )
    .option(
      '--tenant <id>',
      `the tenant to act in (default: the token's, or else "${DEMO_TENANT}")`,
    );

export function connect(
  service: ServiceName,
  options: ConnectionOptions,
  subject = 'assay-cli',
): Api {
  const installation = new Installation();
  const given = options.token ?? setting('ASSAY_TOKEN');
  const tenantId = options.tenant ?? (given ? undefined : DEMO_TENANT);
  const token = given ?? installation.token({ subject, tenantId, roles: ['admin'] }, 24 * 3600);
  const url = (options.url ?? installation.urlOf(service))
    .replace(/\/+$/, '')
    .replace(/(\/api)?\/v1$/, '');
  return new Api(url, {
    authorization: `Bearer ${token}`,
    ...(tenantId && { 'x-tenant-id': tenantId }),
  });
}
