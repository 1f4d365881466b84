import type { EntityManager } from 'typeorm';
import type { Item } from '../items/item';
import { ITEM } from '../items/items.queries';

export type Outcome = 'saved' | 'approved' | 'skipped' | 'deleted';

/** Changes an item if it is still at the version that was read, or else returns `undefined`. */
async function updateItem(
  db: EntityManager,
  item: Item,
  changes: string,
  values: unknown[],
): Promise<Item | undefined> {
  const [updated] = await db.query<Item[]>(
    `WITH i AS (
       UPDATE items SET ${changes}
       WHERE dataset_key = $1 AND id = $2 AND version = $3 AND assigned_to IS NOT DISTINCT FROM $4
       RETURNING *)
     SELECT ${ITEM} FROM i JOIN datasets d ON d.key = i.dataset_key`,
    [item.datasetKey, item.id, item.version, item.assignedTo, ...values],
  );
  return updated;
}

const SAVE = 'answer = $5, action = $6, updated_by = $4, updated_at = $7';
const DECIDE = `${SAVE}, status = $6, assigned_to = NULL, assigned_at = NULL`;
const CHANGES: Record<Outcome, string> = {
  saved: SAVE,
  approved: DECIDE,
  deleted: DECIDE,
  skipped: `${DECIDE}, skipped_by = array_append(array_remove(skipped_by, $4), $4)`,
};

/** In the name of whoever holds the item. */
export const writeReview = (
  db: EntityManager,
  item: Item,
  outcome: Outcome,
  answer: string | null,
  now: Date,
): Promise<Item | undefined> => updateItem(db, item, CHANGES[outcome], [answer, outcome, now]);

export const writeAssignment = (
  db: EntityManager,
  item: Item,
  userId: string,
  by: string,
  now: Date,
): Promise<Item | undefined> =>
  updateItem(
    db,
    item,
    "status = 'draft', assigned_to = $5, assigned_at = $7, action = 'assigned', updated_by = $6, updated_at = $7",
    [userId, by, now],
  );
