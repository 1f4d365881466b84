// Faults in how the database was set up, which a start and `doctor` both look for.
import type { EntityManager } from 'typeorm';
import { type Fault, fault } from '../doctor/finding';
import type { ServiceDefinition } from '../service-definition';
import { execute, queryRow, queryRows, sql } from './sql';

const tableExists = (db: EntityManager, schema: string, table: string) =>
  execute(
    db,
    sql`SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
        WHERE (nspname, relname) = (${schema}, ${table})
          AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')`,
  ).then(Boolean);

/**
 * Behind a pooler that dropped its settings, version 1 made its tables in `public`. To migrate the
 * service's own schema then would be to start again with no data.
 */
export async function findMisplacement(
  db: EntityManager,
  { schema, migrations }: ServiceDefinition['database'],
): Promise<Fault | undefined> {
  if (await tableExists(db, schema, 'migrations')) return undefined;
  if (!(await tableExists(db, 'public', 'migrations'))) return undefined;
  const ours = sql`SELECT FROM public.migrations m WHERE to_jsonb(m) ->> 'name' = ANY (${migrations.map(({ name }) => name)})`;
  if ((await execute(db, ours)) === 0) return undefined;
  return fault(
    `Assay's tables are in the schema "public" instead of "${schema}", since a pooler dropped the search path.`,
    `Back up the database. If it holds only this service, run: DROP SCHEMA IF EXISTS ${schema}; ALTER SCHEMA public RENAME TO ${schema}; CREATE SCHEMA public. Otherwise see docs/postgresql.md.`,
  );
}

/** What the role lacks to work in the schema, if that exists. */
export async function findMissingGrants(
  db: EntityManager,
  schema: string,
): Promise<Fault | undefined> {
  const missing = await queryRows<{ what: string }>(
    db,
    sql`SELECT 'USAGE on the schema' AS what FROM pg_namespace
        WHERE nspname = ${schema} AND NOT has_schema_privilege(oid, 'USAGE')
        UNION ALL
        SELECT string_agg(privilege, ', ') || ' on ' || relname
        FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace,
          unnest(CASE relkind WHEN 'S' THEN '{USAGE}'::text[] ELSE '{SELECT,INSERT,UPDATE,DELETE}' END) privilege
        WHERE nspname = ${schema} AND CASE
          WHEN relkind IN ('r', 'p') THEN NOT has_table_privilege(c.oid, privilege)
          WHEN relkind = 'S' THEN NOT has_sequence_privilege(c.oid, privilege)
            AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'i')
        END
        GROUP BY relname`,
  );
  if (missing.length === 0) return undefined;
  const role = await queryRow<{ name: string }>(db, sql`SELECT current_user AS name`);
  const shown = missing.slice(0, 3).map(({ what }) => what);
  const more = missing.length > 3 ? `; and ${missing.length - 3} more` : '';
  return fault(
    `In the schema "${schema}", the role ${role?.name} lacks ${shown.join('; ')}${more}.`,
    'Give it the grants in docs/postgresql.md.',
  );
}
