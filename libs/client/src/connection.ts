import createClient, { type Client } from 'openapi-fetch';
import type * as Assignment from './generated/assignment-service';
import type * as Compliance from './generated/compliance-assignment-service';
import type * as Ingestion from './generated/event-ingestion-service';
import type * as GroundTruth from './generated/ground-truth-service';

export interface Connection {
  /** The service's origin, without its base path. */
  url: string;
  /** A function is asked before every request, so it can refresh the token. */
  token: string | (() => string | Promise<string>);
  /** For compliance, which needs it as a header. Defaults to the token's `tenant_id` claim. */
  tenantId?: string;
  fetch?: (request: Request) => Promise<Response>;
}

export type AssignmentSchemas = Assignment.components['schemas'];
export type IngestionSchemas = Ingestion.components['schemas'];
export type ComplianceSchemas = Compliance.components['schemas'];
export type GroundTruthSchemas = GroundTruth.components['schemas'];

/** `crypto.randomUUID` is missing from pages that are not served over HTTPS. */
export function randomUuid(): string {
  const hex = Array.from(crypto.getRandomValues(new Uint8Array(15)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
  return hex.replace(/(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-8$4-');
}

function tenantClaim(token: string): string | undefined {
  try {
    const payload = atob((token.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/'));
    return (JSON.parse(payload) as { tenant_id?: string }).tenant_id;
  } catch {
    return undefined;
  }
}

function connect<Paths extends object>(
  { url, token, fetch }: Connection,
  addHeaders?: (request: Request, token: string) => void,
): Client<Paths> {
  const client = createClient<Paths>({ baseUrl: url, fetch });
  client.use({
    async onRequest({ request }) {
      const current = typeof token === 'string' ? token : await token();
      request.headers.set('authorization', `Bearer ${current}`);
      addHeaders?.(request, current);
    },
  });
  return client;
}

export const assignmentApi = (connection: Connection): Client<Assignment.paths> =>
  connect(connection);

export const ingestionApi = (connection: Connection): Client<Ingestion.paths> =>
  connect(connection);

export const groundTruthApi = (connection: Connection): Client<GroundTruth.paths> =>
  connect(connection);

/** Gives each write a new `Idempotency-Key`. Pass your own to make a retry of it harmless. */
export const complianceApi = (connection: Connection): Client<Compliance.paths> =>
  connect(connection, ({ method, headers }, token) => {
    const tenantId = connection.tenantId ?? tenantClaim(token);
    if (tenantId && !headers.has('x-tenant-id')) headers.set('x-tenant-id', tenantId);
    if (method !== 'GET' && !headers.has('idempotency-key'))
      headers.set('idempotency-key', randomUuid());
  });
