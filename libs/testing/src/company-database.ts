// PostgreSQL as a company runs it: behind PgBouncer, migrated by an owner, and used by roles that
// have only the documented grants. With TEST_AS_COMPANY=true, every `TestService` gets it so.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, startPgBouncer } from '@assay/local-stack';
import { query } from './databases';

const SCHEMAS = ['assignment', 'ingestion', 'compliance', 'ground_truth'];
const ROLES = ['owner', ...SCHEMAS].map((name) => `assay_${name}`);
const PASSWORD = 'only-for-tests';
const GRANTS = join(__dirname, '../../../examples/postgres-grants.sql');

export async function createRoles(url: string): Promise<void> {
  await query(
    url,
    ROLES.map((role) => `CREATE ROLE ${role} LOGIN PASSWORD '${PASSWORD}'`).join(';'),
  );
}

export async function grant(url: string): Promise<void> {
  // Replicas start together, and two grants on one object at once would collide.
  await query(
    url,
    `SELECT pg_advisory_xact_lock(hashtext('grants')); ${readFileSync(GRANTS, 'utf8')}`,
  );
}

/** `role` is `owner` or a service's schema. */
export function urlAs(url: string, role: string, port?: number | string): string {
  const own = new URL(url);
  return Object.assign(own, {
    username: `assay_${role}`,
    password: PASSWORD,
    port: port ?? own.port,
  }).href;
}

/** PgBouncer in front of the server at `url`, for that URL's user and for the roles. */
export async function startPooler(
  url: string,
  settings: Record<string, string | number> = {},
): Promise<{ port: number; url: string; stop: () => Promise<void> }> {
  const server = new URL(url);
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'assay-pooler-')), await freePort()];
  const users = Object.fromEntries(ROLES.map((role) => [role, PASSWORD]));
  const daemon = await startPgBouncer({
    folder,
    port,
    serverPort: Number(server.port),
    users: { ...users, [server.username]: server.password },
    settings: { server_idle_timeout: 5, ...settings },
  });
  const stop = () => daemon.stop().then(() => rmSync(folder, { recursive: true }));
  return { port, url: Object.assign(server, { port }).href, stop };
}

/** The URLs by which a service migrates and serves, if this run is as a company's. */
export async function companyUrls(url: string, schema: string) {
  const { TEST_POOLER_PORT: port, TEST_DATABASE_URL: shared = '' } = process.env;
  if (!port || new URL(url).port !== new URL(shared).port) return undefined;
  await grant(url);
  const owner = urlAs(url, 'owner', port);
  if (SCHEMAS.includes(schema)) return { owner, service: urlAs(url, schema, port) };
  // A service that a test has made up.
  await query(
    url,
    `SELECT pg_advisory_xact_lock(hashtext('grants')); CREATE SCHEMA IF NOT EXISTS ${schema} AUTHORIZATION assay_owner`,
  );
  return { owner, service: owner };
}
