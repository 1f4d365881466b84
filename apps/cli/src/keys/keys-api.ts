import type { Role } from '@assay/auth';
import type { AssignmentSchemas, GroundTruthSchemas } from '@assay/client';
import { type Api, connect, type ConnectionOptions } from '../api';
import type { ServiceName } from '../installation';

export type Key = GroundTruthSchemas['ApiKey'];
type AnswerKey = Key | AssignmentSchemas['ApiKey'];

interface KeyPage {
  data: AnswerKey[];
  pagination: { nextCursor: string | null };
}

const DIALECTS = {
  assignment: { path: '/api/v1/api-keys', expiry: 'expires_at' },
  ingestion: { path: '/api/v1/api-keys', expiry: 'expires_at' },
  compliance: { path: '/api/v1/api-keys', expiry: 'expiresAt' },
  'ground-truth': { path: '/v1/api-keys', expiry: 'expiresAt' },
} satisfies Record<ServiceName, object>;

function inCamelCase(key: AnswerKey): Key {
  if ('createdAt' in key) return key;
  const { created_by, created_at, expires_at, last_used_at, revoked_at, ...rest } = key;
  return {
    ...rest,
    createdBy: created_by,
    createdAt: created_at,
    expiresAt: expires_at,
    lastUsedAt: last_used_at,
    revokedAt: revoked_at,
  };
}

/** One service's keys, whatever its base path and its way of naming fields. */
export class KeysApi {
  private readonly api: Api;
  private readonly dialect: (typeof DIALECTS)[ServiceName];

  constructor(options: ConnectionOptions & { service: ServiceName }) {
    this.api = connect(options.service, options);
    this.dialect = DIALECTS[options.service];
  }

  create(name: string, roles: Role[], expiresAt?: Date): Promise<{ id: string; key: string }> {
    const { path, expiry } = this.dialect;
    return this.api.send('POST', path, { name, roles, [expiry]: expiresAt });
  }

  async list(revoked: boolean): Promise<Key[]> {
    const keys: Key[] = [];
    const query = new URLSearchParams({ limit: '200', revoked: String(revoked) });
    for (;;) {
      const page = await this.api.send<KeyPage>('GET', `${this.dialect.path}?${query.toString()}`);
      keys.push(...page.data.map(inCamelCase));
      if (page.pagination.nextCursor === null) return keys;
      query.set('cursor', page.pagination.nextCursor);
    }
  }

  revoke(id: string): Promise<void> {
    return this.api.send('DELETE', `${this.dialect.path}/${id}`);
  }
}
