import type { EntityManager } from 'typeorm';
import type { Connection } from '../database/connection';
import { isMigrated } from '../database/migrate';
import { findMisplacement, findMissingGrants } from '../database/set-up';
import { queryRow, sql } from '../database/sql';
import { advice, type Check, fault, ok } from './finding';

const OLDEST_VERSION = 15;

interface Facts {
  version: number;
  encoding: string;
  connections: number;
  mayMigrate: boolean;
}

const factsOf = (db: EntityManager, schema: string) =>
  queryRow<Facts>(
    db,
    sql`SELECT current_setting('server_version_num')::integer / 10000 AS version,
          current_setting('server_encoding') AS encoding, current_setting('max_connections')::integer AS connections,
          coalesce(has_schema_privilege(n.oid, 'CREATE'), has_database_privilege(current_database(), 'CREATE')) AS "mayMigrate"
        FROM (SELECT) one LEFT JOIN pg_namespace n ON nspname = ${schema}`,
  ) as Promise<Facts>;

export const databaseCheck: Check = {
  subject: 'database',
  async *run({ db, service: { database }, settings }) {
    if (!db) return;
    const { schema } = database;
    const { isPooled, server } = (await db.queryRunner?.connect()) as Connection;
    const { version, encoding, connections, mayMigrate } = await factsOf(db, schema);
    yield ok(`PostgreSQL ${version} answers${isPooled ? ', through a pooler' : ''}.`);
    if (server?.isReadOnly)
      yield fault(
        'The server is read-only: a standby, or a primary that has been fenced off.',
        'Point DATABASE_URL at a name that follows the primary.',
      );
    if (version < OLDEST_VERSION)
      yield advice(
        `Assay is not tested on PostgreSQL ${version}.`,
        `Use ${OLDEST_VERSION} or later.`,
      );
    if (encoding !== 'UTF8')
      yield fault(`The encoding is ${encoding}.`, "Create the database with ENCODING 'UTF8'.");
    const wanted = settings.DATABASE_POOL_SIZE + settings.DATABASE_HEAVY_POOL_SIZE + 1;
    if (!isPooled && connections < 4 * wanted)
      yield advice(
        `max_connections is ${connections}, and each replica of a service may open ${wanted}.`,
        'Raise it, or put PgBouncer in front.',
      );

    const flaw = (await findMisplacement(db, database)) ?? (await findMissingGrants(db, schema));
    if (flaw) yield flaw;
    else if (await isMigrated(db)) yield ok(`The schema "${schema}" is migrated.`);
    else if (settings.MIGRATE_ON_START && mayMigrate)
      yield ok(`The schema "${schema}" will be migrated when the service starts.`);
    else
      yield fault(
        `The schema "${schema}" is not migrated for this version, and ${settings.MIGRATE_ON_START ? 'this role may not migrate it' : 'MIGRATE_ON_START is false'}.`,
        "Run `assay migrate` with the owner's DATABASE_URL.",
      );
  },
};
