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
import { IS_DISPUTED } from '../agreement/agreement.queries';
import type { Dataset } from '../datasets/dataset.entity';
import type { Head } from '../items/item-view';
import { HEAD } from '../items/items.queries';
import type { Shortfall } from './shortfall';

export type Held = Head & { assignedAt: Date; question: string };

type Offer = Pick<Dataset, 'key' | 'requiredCourseId' | 'judge'>;

const HELD = sql`${HEAD}, left(i.question, 200) AS question`;

/** Word for word the predicate of the index `items_queues`. */
const IN_POOL = sql`assigned_at IS NULL AND status IN ('draft', 'skipped') AND stage IS DISTINCT FROM 'disputed'`;
const notIn = (userId: string, column: Sql) => sql`${userId} <> ALL(${column})`;
const SKIP_LOCKED = sql`FOR NO KEY UPDATE SKIP LOCKED`;
const LAPSES_AT_ONCE = 1000;

/**
 * The ids of waiting items that the user has not reviewed. The items that the same people have
 * reviewed form a queue in the index, and this hops from queue to queue. So a reviewer who is far
 * ahead of the others steps over all of their own work at once. The queue of items that nobody has
 * reviewed comes last. There is no outer `ORDER BY`, which would read, and lock, in every queue.
 */
function unreviewedBy(
  userId: string,
  datasetKey: Sql,
  where: Sql,
  limit: number,
  { order = sql`seq`, lock = sql`` } = {},
) {
  const pool = sql`FROM items WHERE dataset_key = ${datasetKey} AND ${IN_POOL}`;
  const last = sql`ORDER BY reviewed_by DESC LIMIT 1`;
  return sql`WITH RECURSIVE queues AS (
        (SELECT reviewed_by AS queue ${pool} ${last})
        UNION ALL
        SELECT (SELECT reviewed_by ${pool} AND reviewed_by < queue ${last}) FROM queues WHERE queue > '{}')
      SELECT id FROM queues, LATERAL (
        SELECT id ${pool} AND reviewed_by = queue AND ${where} ORDER BY ${order} LIMIT ${limit} ${lock}) AS waiting
      WHERE ${notIn(userId, sql`queue`)} LIMIT ${limit}`;
}

const notSkippedBy = (userId: string) => notIn(userId, sql`skipped_by`);

export const findHeld = (db: EntityManager, tenantId: string, userId: string): Promise<Held[]> =>
  queryRows(
    db,
    sql`SELECT ${HELD} FROM items i JOIN datasets d ON d.key = i.dataset_key
        WHERE d.tenant_id = ${tenantId} AND i.assigned_to = ${userId} ORDER BY i.assigned_at, i.seq`,
  );

/** `SKIP LOCKED` sends each concurrent caller on to other items, with no waiting and no retry. */
export function claimItems(
  { db, actor, now }: Write,
  { key: datasetKey, judge }: Offer,
  limit: number,
  itemId?: string,
): Promise<Held[]> {
  // Experts who lag behind would otherwise correct the judge by its first days. A captured id is a hash.
  const order = judge?.sampleRate ? sql`id` : sql`seq`;
  const wanted = itemId
    ? sql`SELECT id FROM items WHERE dataset_key = ${datasetKey} AND id = ${itemId} AND ${IN_POOL}
            AND ${notIn(actor, sql`skipped_by || reviewed_by`)} ${SKIP_LOCKED}`
    : unreviewedBy(actor, sql`${datasetKey}`, notSkippedBy(actor), limit, {
        order,
        lock: SKIP_LOCKED,
      });
  return queryRows(
    db,
    sql`WITH i AS (
          UPDATE items SET status = 'draft', assigned_to = ${actor}, assigned_at = ${now},
            action = 'claimed', updated_by = ${actor}, updated_at = ${now}
          WHERE dataset_key = ${datasetKey} AND id = ANY(ARRAY(${wanted}))
          RETURNING *)
        SELECT ${HELD} FROM i JOIN datasets d ON d.key = i.dataset_key ORDER BY i.seq`,
  );
}

const anyUnreviewed = (userId: string, where = sql`true`) =>
  sql`((${unreviewedBy(userId, sql`d.key`, where, 1)}) IS NOT NULL)`;
const anyWaitsFor = (userId: string) => anyUnreviewed(userId, notSkippedBy(userId));

/** Ordered as its index is, because a bare `EXISTS` is often planned as a scan that hopes for an early hit. */
const anyItem = (condition: Sql, order: Sql) =>
  sql`(SELECT true FROM items WHERE dataset_key = d.key AND ${condition} ORDER BY ${order} LIMIT 1)`;
const anyHeld = (condition: Sql) =>
  anyItem(sql`assigned_to IS NOT NULL AND ${condition}`, sql`assigned_to`);

/** The datasets in which something waits for the writer, oldest first. */
export const findOffers = ({ db, tenantId, actor }: Write): Promise<Offer[]> =>
  queryRows(
    db,
    sql`SELECT key, required_course_id AS "requiredCourseId", judge FROM datasets d
        WHERE tenant_id = ${tenantId} AND ${anyWaitsFor(actor)} ORDER BY key`,
  );

/** An item that still seems to wait was locked by a concurrent claim, so it counts as another's. */
export async function explainShortfall(
  { db, tenantId, actor }: Write,
  dataset?: string | null,
): Promise<Shortfall> {
  const row = await queryRow<{ reason: Shortfall }>(
    db,
    sql`SELECT CASE
          WHEN bool_or(${anyHeld(sql`assigned_to <> ${actor}`)} OR ${anyWaitsFor(actor)}) THEN 'held_by_others'
          WHEN bool_or(${anyUnreviewed(actor)}) THEN 'skipped_by_you'
          WHEN bool_or(${anyItem(IN_POOL, sql`reviewed_by`)}) THEN 'reviewed_by_you'
          WHEN bool_or(${anyHeld(sql`assigned_to = ${actor}`)}) THEN 'held_by_you'
          WHEN bool_or(${anyItem(IS_DISPUTED, sql`seq`)}) THEN 'disputed'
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
