import type { EntityManager } from 'typeorm';
import type { Head } from '../items/item';
import { HEAD } from '../items/items.queries';
import type { Shortfall } from './shortfall';

export type Held = Head & { assignedAt: Date; question: string };

const HELD = `${HEAD}, left(i.question, 200) AS question`;

/** Word for word the predicate of the index `items_pool`. */
const IN_POOL = "assigned_to IS NULL AND status IN ('draft', 'skipped')";
const LAPSES_AT_ONCE = 1000;

export const findHeld = (db: EntityManager, tenantId: string, userId: string): Promise<Held[]> =>
  db.query(
    `SELECT ${HELD} FROM items i JOIN datasets d ON d.key = i.dataset_key
     WHERE d.tenant_id = $1 AND i.assigned_to = $2 ORDER BY i.assigned_at, i.seq`,
    [tenantId, userId],
  );

/** `SKIP LOCKED` sends each concurrent caller on to other items, with no waiting and no retry. */
export const claimItems = (
  db: EntityManager,
  datasetKey: number,
  userId: string,
  { limit, itemId }: { limit: number; itemId?: string | undefined },
  now: Date,
): Promise<Held[]> =>
  db.query(
    `WITH i AS (
       UPDATE items SET status = 'draft', assigned_to = $2, assigned_at = $4,
                        action = 'claimed', updated_by = $2, updated_at = $4
       WHERE dataset_key = $1 AND id = ANY(ARRAY(
         SELECT id FROM items WHERE dataset_key = $1 AND ${IN_POOL} AND $2 <> ALL(skipped_by)
           AND ($5::text IS NULL OR id = $5)
         ORDER BY seq LIMIT $3 FOR NO KEY UPDATE SKIP LOCKED))
       RETURNING *)
     SELECT ${HELD} FROM i JOIN datasets d ON d.key = i.dataset_key ORDER BY i.seq`,
    [datasetKey, userId, limit, now, itemId],
  );

/** Ordered, because a bare `EXISTS` is often planned as a scan that hopes for an early hit. */
const poolHolds = (condition: string) =>
  `(SELECT true FROM items WHERE dataset_key = d.key AND ${IN_POOL} AND ${condition} ORDER BY seq LIMIT 1)`;

export interface Offer {
  key: number;
  requiredCourseId: string | null;
}

/** The datasets in which something waits for the user, oldest first. */
export const findOffers = (db: EntityManager, tenantId: string, userId: string): Promise<Offer[]> =>
  db.query(
    `SELECT key, required_course_id AS "requiredCourseId" FROM datasets d
     WHERE tenant_id = $1 AND ${poolHolds('$2 <> ALL(skipped_by)')} ORDER BY key`,
    [tenantId, userId],
  );

/** An item that still seems to wait was locked by a concurrent claim, so it counts as another's. */
export async function explainShortfall(
  db: EntityManager,
  tenantId: string,
  userId: string,
  dataset?: string | null,
): Promise<Shortfall> {
  const held = (by: string) =>
    `(SELECT true FROM items WHERE dataset_key = d.key AND assigned_to IS NOT NULL AND assigned_to ${by} ORDER BY assigned_to LIMIT 1)`;
  const [row] = await db.query<{ reason: Shortfall }[]>(
    `SELECT CASE WHEN bool_or(${held('<> $2')} OR ${poolHolds('$2 <> ALL(skipped_by)')}) THEN 'held_by_others'
                 WHEN bool_or(${poolHolds('true')}) THEN 'skipped_by_you'
                 WHEN bool_or(${held('= $2')}) THEN 'held_by_you'
                 ELSE 'finished' END AS reason
     FROM datasets d WHERE tenant_id = $1 AND ($3::text IS NULL OR name = $3)`,
    [tenantId, userId, dataset],
  );
  return row?.reason ?? 'finished';
}

/** Returns lapsed claims to the pool, drafts and all, and says whether more may be waiting. */
export async function releaseLapsed(
  db: EntityManager,
  now: Date,
  tenantId?: string,
): Promise<boolean> {
  const [, released] = await db.query<[unknown, number]>(
    `UPDATE items SET assigned_to = NULL, assigned_at = NULL, action = 'lapsed', updated_by = NULL, updated_at = $1
     WHERE (dataset_key, id) IN (
       SELECT i.dataset_key, i.id FROM items i JOIN datasets d ON d.key = i.dataset_key
       WHERE i.assigned_to IS NOT NULL AND i.updated_at + d.lease_seconds * interval '1 second' <= $1
         AND ($2::text IS NULL OR d.tenant_id = $2)
       LIMIT ${LAPSES_AT_ONCE} FOR NO KEY UPDATE OF i SKIP LOCKED)`,
    [now, tenantId],
  );
  return released === LAPSES_AT_ONCE;
}
