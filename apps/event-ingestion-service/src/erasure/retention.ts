import { Clock, Database, execute, Jobs, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { IngestionSettings } from '../settings';

/** The index on time begins with the tenant, so this hops from each tenant to the next. */
const deleteSome = (before: Date) => sql`
  WITH RECURSIVE tenants (id) AS (
    SELECT min(tenant_id) FROM events
    UNION ALL
    SELECT (SELECT min(tenant_id) FROM events WHERE tenant_id > tenants.id) FROM tenants WHERE id IS NOT NULL
  )
  DELETE FROM events WHERE ctid = ANY (ARRAY(
    SELECT old.ctid FROM tenants,
    LATERAL (SELECT ctid FROM events WHERE tenant_id = tenants.id AND occurred_at < ${before} LIMIT 5000 FOR UPDATE SKIP LOCKED) old
    LIMIT 5000
  ))`;

/** Removes the events whose timestamp is older than `EVENT_RETENTION_DAYS`, a few at a time. */
@Injectable()
export class Retention {
  constructor(
    database: Database,
    jobs: Jobs,
    clock: Clock,
    { EVENT_RETENTION_DAYS: days }: IngestionSettings,
  ) {
    if (days === undefined) return;
    jobs.every('remove-old-events', 60_000, async (job) => {
      const before = new Date(clock.nowMs() - days * 86_400_000);
      return (await database.run(job, (db) => execute(db, deleteSome(before)))) > 0;
    });
  }
}
