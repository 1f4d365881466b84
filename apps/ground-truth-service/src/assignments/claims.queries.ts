import {
  andIfGiven,
  execute,
  queryRow,
  queryRows,
  type Sql,
  sql,
  type Write,
} from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import type { Head } from '../items/item-view';
import { HEAD } from '../items/items.queries';
import type { Shortfall } from './shortfall';

export type Held = Head & { assignedAt: Date; question: string };

const HELD = sql`${HEAD}, left(i.question, 200) AS question`;

/** Word for word the predicate of the index `items_pool`. */
const IN_POOL = sql`assigned_to IS NULL AND status IN ('draft', 'skipped')`;
const waitsFor = (userId: string) => sql`${IN_POOL} AND ${userId} <> ALL(skipped_by)`;
const LAPSES_AT_ONCE = 1000;

export const findHeld = (db: EntityManager, tenantId: string, userId: string): Promise<Held[]> =>
  queryRows(
    db,
    sql`SELECT ${HELD} FROM items i JOIN datasets d ON d.key = i.dataset_key
        WHERE d.tenant_id = ${tenantId} AND i.assigned_to = ${userId} ORDER BY i.assigned_at, i.seq`,
  );

/** `SKIP LOCKED` sends each concurrent caller on to other items, with no waiting and no retry. */
export const claimItems = (
  { db, actor, now }: Write,
  datasetKey: number,
  limit: number,
  itemId?: string,
): Promise<Held[]> =>
  queryRows(
    db,
    sql`WITH i AS (
          UPDATE items SET status = 'draft', assigned_to = ${actor}, assigned_at = ${now},
            action = 'claimed', updated_by = ${actor}, updated_at = ${now}
          WHERE dataset_key = ${datasetKey} AND id = ANY(ARRAY(
            SELECT id FROM items
            WHERE dataset_key = ${datasetKey} AND ${waitsFor(actor)} ${andIfGiven(itemId, sql`id = ${itemId}`)}
            ORDER BY seq LIMIT ${limit} FOR NO KEY UPDATE SKIP LOCKED))
          RETURNING *)
        SELECT ${HELD} FROM i JOIN datasets d ON d.key = i.dataset_key ORDER BY i.seq`,
  );

/** Ordered, because a bare `EXISTS` is often planned as a scan that hopes for an early hit. */
const anyInPool = (condition: Sql) =>
  sql`(SELECT true FROM items WHERE dataset_key = d.key AND ${condition} ORDER BY seq LIMIT 1)`;
const anyHeld = (condition: Sql) =>
  sql`(SELECT true FROM items WHERE dataset_key = d.key AND assigned_to IS NOT NULL AND ${condition} ORDER BY assigned_to LIMIT 1)`;

/** The datasets in which something waits for the writer, oldest first. */
export const findOffers = ({
  db,
  tenantId,
  actor,
}: Write): Promise<Pick<Dataset, 'key' | 'requiredCourseId'>[]> =>
  queryRows(
    db,
    sql`SELECT key, required_course_id AS "requiredCourseId" FROM datasets d
        WHERE tenant_id = ${tenantId} AND ${anyInPool(waitsFor(actor))} ORDER BY key`,
  );

/** An item that still seems to wait was locked by a concurrent claim, so it counts as another's. */
export async function explainShortfall(
  { db, tenantId, actor }: Write,
  dataset?: string | null,
): Promise<Shortfall> {
  const row = await queryRow<{ reason: Shortfall }>(
    db,
    sql`SELECT CASE
          WHEN bool_or(${anyHeld(sql`assigned_to <> ${actor}`)} OR ${anyInPool(waitsFor(actor))}) THEN 'held_by_others'
          WHEN bool_or(${anyInPool(IN_POOL)}) THEN 'skipped_by_you'
          WHEN bool_or(${anyHeld(sql`assigned_to = ${actor}`)}) THEN 'held_by_you'
          ELSE 'finished' END AS reason
        FROM datasets d WHERE tenant_id = ${tenantId} ${andIfGiven(dataset, sql`name = ${dataset}`)}`,
  );
  return row?.reason ?? 'finished';
}

/** Returns lapsed claims to the pool, drafts and all, and says whether more may be waiting. */
export async function releaseLapsed(
  db: EntityManager,
  now: Date,
  tenantId?: string,
): Promise<boolean> {
  const released = await execute(
    db,
    sql`UPDATE items SET assigned_to = NULL, assigned_at = NULL, action = 'lapsed', updated_by = NULL, updated_at = ${now}
        WHERE (dataset_key, id) IN (
          SELECT i.dataset_key, i.id FROM items i JOIN datasets d ON d.key = i.dataset_key
          WHERE i.assigned_to IS NOT NULL AND i.updated_at + d.lease_seconds * interval '1 second' <= ${now}
            ${andIfGiven(tenantId, sql`d.tenant_id = ${tenantId}`)}
          LIMIT ${LAPSES_AT_ONCE} FOR NO KEY UPDATE OF i SKIP LOCKED)`,
  );
  return released === LAPSES_AT_ONCE;
}
