import { execute, queryRow, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { NewDelivery, WebhookDelivery } from './delivery.entity';

const COLUMNS = sql`position, attempts, receiver, tenant_id AS "tenantId", topic, event_id AS "eventId",
  type, time, data, last_failure AS "lastFailure"`;

export type Taken = Omit<WebhookDelivery, 'createdAt' | 'dueAt'>;

export async function insertDeliveries(
  db: EntityManager,
  deliveries: NewDelivery[],
  now: Date,
): Promise<void> {
  if (deliveries.length === 0) return;
  await execute(
    db,
    sql`INSERT INTO webhook_deliveries (created_at, due_at, receiver, tenant_id, topic, event_id, type, time, data)
        SELECT ${now}, ${now}, * FROM json_to_recordset(${JSON.stringify(deliveries)})
          AS given (receiver text, "tenantId" text, topic text, "eventId" text, type text, time text, data text)`,
  );
}

export async function receiversWithWork(
  db: EntityManager,
  receivers: string[],
  now: Date,
): Promise<string[]> {
  const rows = await queryRows<{ id: string }>(
    db,
    sql`SELECT id FROM unnest(${receivers}::text[]) id
        WHERE (SELECT min(due_at) FROM webhook_deliveries WHERE receiver = id) <= ${now}`,
  );
  return rows.map(({ id }) => id);
}

/** Puts the next delivery off until `leaseEnd`, which keeps other replicas from it without a lock. */
export function leaseNext(
  db: EntityManager,
  receiver: string,
  now: Date,
  leaseEnd: Date,
): Promise<Taken | undefined> {
  return queryRow(
    db,
    sql`UPDATE webhook_deliveries SET due_at = ${leaseEnd}, attempts = attempts + 1
        WHERE position = (
          SELECT position FROM webhook_deliveries WHERE receiver = ${receiver} AND due_at <= ${now}
          ORDER BY due_at, position LIMIT 1 FOR UPDATE SKIP LOCKED
        ) RETURNING ${COLUMNS}`,
  );
}

/** Deletes and returns some that are too old, or that are long overdue and for none of `receivers`. */
export function takeHopeless(
  db: EntityManager,
  receivers: string[],
  createdBefore: Date,
  dueBefore: Date,
): Promise<Taken[]> {
  return queryRows(
    db,
    sql`DELETE FROM webhook_deliveries WHERE position = ANY (ARRAY(
          SELECT position FROM webhook_deliveries
          WHERE created_at <= ${createdBefore} OR (receiver <> ALL (${receivers}) AND due_at <= ${dueBefore})
          ORDER BY position LIMIT 100 FOR UPDATE SKIP LOCKED
        )) RETURNING ${COLUMNS}`,
  );
}

export interface Backlog {
  receiver: string;
  count: number;
  oldest: Date;
  /** Of the newest delivery that has had one. */
  lastFailure: string | null;
}

export function backlogs(db: EntityManager): Promise<Backlog[]> {
  return queryRows(
    db,
    sql`SELECT receiver, count, oldest, (SELECT last_failure FROM webhook_deliveries WHERE position = failed) AS "lastFailure"
        FROM (
          SELECT receiver, count(*)::integer, min(created_at) AS oldest, max(position) FILTER (WHERE last_failure IS NOT NULL) AS failed
          FROM webhook_deliveries GROUP BY receiver
        ) grouped`,
  );
}
