import { mendText, MIB } from '@assay/platform';
import type { DataSource, EntityManager } from 'typeorm';
import { unitKey, type UnitReference } from '../accepted-events';
import type { Rejection, Subscription } from '../consumers/subscription';

export interface DeadLetterRow {
  id: string;
  position: string;
  tenant_id: string;
  consumer: string;
  topic: string;
  headers: Record<string, string>;
  value: Buffer;
  size: number;
  reason: string;
  created_at: Date;
}

/** How much of a message a list shows. */
export const PREVIEW_BYTES = MIB / 16;

const columns = (value: string) =>
  `id, position, tenant_id, consumer, topic, headers, ${value} AS value, octet_length(value) AS size, reason, created_at`;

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
  await manager.query(
    `INSERT INTO dead_letters (id, tenant_id, consumer, topic, unit_key, headers, value, reason, created_at)
     SELECT id, tenant_id, $2, topic, nullif(unit_key, ''), headers::json, decode(value, 'base64'), reason, $3
     FROM json_to_recordset($1) AS given (id uuid, tenant_id text, topic text, unit_key text, headers text, value text, reason text)
     ON CONFLICT DO NOTHING`,
    [JSON.stringify(rows), subscription.name, now],
  );
}

export function listDeadLetters(
  db: DataSource,
  tenantId: string,
  before: string | undefined,
  take: number,
): Promise<DeadLetterRow[]> {
  return db.query(
    `SELECT ${columns(`substr(value, 1, ${PREVIEW_BYTES})`)} FROM dead_letters
     WHERE tenant_id = $1 AND ($2::bigint IS NULL OR position < $2) ORDER BY position DESC LIMIT $3`,
    [tenantId, before, take],
  );
}

export async function findDeadLetter(
  manager: EntityManager,
  tenantId: string,
  id: string,
): Promise<DeadLetterRow | undefined> {
  return (
    await manager.query<DeadLetterRow[]>(
      `SELECT ${columns('value')} FROM dead_letters WHERE tenant_id = $1 AND id = $2`,
      [tenantId, id],
    )
  )[0];
}

/** Deletes it and returns it. Of two callers at once, one gets it. */
export async function takeDeadLetter(
  manager: EntityManager,
  tenantId: string,
  id: string,
): Promise<DeadLetterRow | undefined> {
  const [rows] = await manager.query<[DeadLetterRow[]]>(
    `DELETE FROM dead_letters WHERE tenant_id = $1 AND id = $2 RETURNING ${columns('value')}`,
    [tenantId, id],
  );
  return rows[0];
}

export async function eraseDeadLetters(
  manager: EntityManager,
  tenantId: string,
  unit: UnitReference,
): Promise<void> {
  await manager.query('DELETE FROM dead_letters WHERE tenant_id = $1 AND unit_key = $2', [
    tenantId,
    unitKey(unit),
  ]);
}
