// What a reviewer typed into a write that was refused, kept so that they need not type it again.
import type { EntityManager } from 'typeorm';
import type { Head } from '../items/item';

const OWN = 'dataset_key = $1 AND id = $2 AND user_id = $3';

export async function keepUnsavedAnswer(
  db: EntityManager,
  item: Head,
  userId: string,
  answer: string,
): Promise<void> {
  // Locking the item passes over one that has just been erased, which the foreign key would refuse.
  // An answer that the item already has, as after a retry, is not unsaved.
  await db.query(
    `INSERT INTO unsaved_answers
     SELECT dataset_key, id, $3, $4 FROM items
     WHERE dataset_key = $1 AND id = $2 AND answer IS DISTINCT FROM $4 FOR KEY SHARE
     ON CONFLICT (dataset_key, id, user_id) DO UPDATE SET answer = excluded.answer`,
    [item.datasetKey, item.id, userId, answer],
  );
}

export async function findUnsavedAnswer(
  db: EntityManager,
  item: Head,
  userId: string,
): Promise<string | null> {
  const [row] = await db.query<{ answer: string }[]>(
    `SELECT answer FROM unsaved_answers WHERE ${OWN}`,
    [item.datasetKey, item.id, userId],
  );
  return row?.answer ?? null;
}

export async function dropUnsavedAnswer(
  db: EntityManager,
  item: Head,
  userId: string,
): Promise<void> {
  await db.query(`DELETE FROM unsaved_answers WHERE ${OWN}`, [item.datasetKey, item.id, userId]);
}
