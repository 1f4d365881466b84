import { queryRows, sql, type Sql, type Write } from '@assay/platform';
import type { EntityManager } from 'typeorm';

/** The prompt's row stays locked until the write ends, so racing writes take their turns. */
export async function takeVersionNumber(
  { db, tenantId, now }: Write,
  name: string,
): Promise<number> {
  const [taken] = await queryRows<{ latest_version: number }>(
    db,
    sql`INSERT INTO prompts (tenant_id, name, latest_version, created_at, updated_at)
     VALUES (${tenantId}, ${name}, 1, ${now}, ${now})
     ON CONFLICT (tenant_id, name) DO UPDATE SET
       latest_version = prompts.latest_version + 1,
       updated_at = greatest(prompts.updated_at, excluded.updated_at)
     RETURNING latest_version`,
  );
  return (taken as { latest_version: number }).latest_version;
}

/** An expression whose value changes whenever the tenant stores a version. */
export const versionCountOf = (tenantId: Sql): Sql =>
  sql`(SELECT sum(latest_version) FROM prompts WHERE prompts.tenant_id = ${tenantId})`;

/** The size in bytes of each of these versions that is stored, by id in lower case. */
export async function sizesOfVersions(
  db: EntityManager,
  tenantId: string,
  ids: string[],
): Promise<Map<string, number>> {
  if (ids.length === 0) return new Map();
  const rows = await queryRows<{ id: string; bytes: number }>(
    db,
    sql`SELECT id, bytes FROM prompt_versions WHERE tenant_id = ${tenantId} AND id = ANY (${ids}::uuid[])`,
  );
  return new Map(rows.map(({ id, bytes }) => [id, bytes]));
}
