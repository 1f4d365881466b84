import { andIfGiven, execute, mendText, MIB, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Rejection, Subscription } from '../consumers/subscription';
import type { DeadLetterEntity } from './dead-letter.entity';

/** How much of a message a list shows. */
const PREVIEW_BYTES = MIB / 16;

export async function insertDeadLetters(
  manager: EntityManager,
  subscription: Subscription,
  rejections: Rejection[],
  now: Date,
): Promise<void> {
  const rows = rejections.map(({ message, reason }) => ({
    id: message.id,
    tenant_id: message.tenantId,
    topic: message.topic,
    unit_key: mendText(subscription.unitOf?.(message)?.slice(0, 300) ?? ''),
    // As text, because only the `json` type holds a NUL, and only as long as nothing looks inside.
    headers: JSON.stringify(message.headers),
    value: message.value.toString('base64'),
    reason: mendText(reason.slice(0, 2000)),
  }));
  await execute(
    manager,
    sql`INSERT INTO dead_letters (id, tenant_id, consumer, topic, unit_key, headers, value, reason, created_at)
        SELECT id, tenant_id, ${subscription.name}, topic, nullif(unit_key, ''), headers::json, decode(value, 'base64'), reason, ${now}
        FROM json_to_recordset(${JSON.stringify(rows)})
          AS given (id uuid, tenant_id text, topic text, unit_key text, headers text, value text, reason text)
        ON CONFLICT DO NOTHING`,
  );
}

/** Each with the start of its message, and the size of the whole. */
export function listDeadLetters(
  db: EntityManager,
  tenantId: string,
  before: string | undefined,
  take: number,
): Promise<(DeadLetterEntity & { size: number })[]> {
  return queryRows(
    db,
    sql`SELECT id, position, consumer, topic, headers, reason, created_at AS "createdAt",
          substr(value, 1, ${PREVIEW_BYTES}) AS value, octet_length(value) AS size
        FROM dead_letters WHERE tenant_id = ${tenantId} ${andIfGiven(before, sql`position < ${before}`)}
        ORDER BY position DESC LIMIT ${take}`,
  );
}
