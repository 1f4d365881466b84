import { MAX_LEAD_MS } from '@assay/events';
import { Backfills, Clock, Database, execute, Jobs, queryRow, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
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

const REDATED_AT_ONCE = 1000;

/** Version 1 took a time in the far future at its word, so such an event would stay for ever. */
async function redateSome(db: EntityManager, after: string, now: Date): Promise<string | null> {
  const next = await queryRow<{ id: string | null }>(
    db,
    sql`SELECT min(tenant_id) AS id FROM events WHERE tenant_id > ${after}`,
  );
  if (!next?.id) return null;
  const count = await execute(
    db,
    sql`UPDATE events SET occurred_at = least((document ->> 'received_at')::timestamptz, ${now})
        WHERE ctid = ANY (ARRAY(
          SELECT ctid FROM events
          WHERE tenant_id = ${next.id} AND occurred_at > ${new Date(now.getTime() + MAX_LEAD_MS)} LIMIT ${REDATED_AT_ONCE}
        ))`,
  );
  return count < REDATED_AT_ONCE ? next.id : after;
}

/** Removes the events whose time is older than `EVENT_RETENTION_DAYS`, a few at a time. */
@Injectable()
export class Retention {
  constructor(
    database: Database,
    jobs: Jobs,
    clock: Clock,
    backfills: Backfills,
    { EVENT_RETENTION_DAYS: days }: IngestionSettings,
  ) {
    backfills.register('future-events', (db, after) => redateSome(db, after ?? '', clock.now()));
    if (days === undefined) return;
    jobs.every('remove-old-events', 60_000, async (job) => {
      const before = new Date(clock.nowMs() - days * 86_400_000);
      return (await database.run(job, (db) => execute(db, deleteSome(before)))) > 0;
    });
  }
}
