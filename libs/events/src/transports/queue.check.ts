import { type Check, execute, fault, findMissingGrants, ok, sql } from '@assay/platform';
import type { BusSettings } from '../bus-settings';
import { queueState } from './postgres-queue.queries';

export const queueCheck: Check<BusSettings> = {
  subject: 'queue',
  async *run({ db, settings }) {
    if (!db || settings.KAFKA_BROKERS) return;
    const missing = await findMissingGrants(db, 'bus');
    const mayCreate = sql`SELECT FROM (SELECT) one LEFT JOIN pg_namespace ON nspname = 'bus'
      WHERE coalesce(has_schema_privilege(oid, 'CREATE'), has_database_privilege(current_database(), 'CREATE'))`;
    if (missing) yield missing;
    else if ((await queueState(db)) === 'ready' || (await execute(db, mayCreate)) > 0)
      yield ok('Messages go through PostgreSQL, so all services must share this database.');
    else
      yield fault(
        'There is no Kafka, the queue in the schema "bus" does not exist, and this role may not create it.',
        "Create that schema as docs/postgresql.md says, and run `assay migrate` with the owner's DATABASE_URL.",
      );
  },
};
