import { hash } from 'node:crypto';
import type { DataSource, EntityManager } from 'typeorm';
import type { Content } from '../items/item';
import { insertItems } from '../items/items.queries';

/** `clash`: a duplicate whose id belongs to another question. */
export type Fate = 'imported' | 'duplicate' | 'clash';

/** Takes a batch of items, and says what became of each. */
export type Destination = (items: Content[]) => Promise<Fate[]>;

/** Bounds a dry run's memory. Beyond it, an id that repeats within the file goes unnoticed. */
const MAX_REMEMBERED = 1_000_000;

async function questionsOf(
  db: EntityManager,
  datasetKey: number,
  items: Content[],
): Promise<Map<string, string>> {
  // One index probe for each id: the statistics may not yet know how large the dataset has grown.
  const rows = await db.query<{ id: string; question: string }[]>(
    `SELECT found.* FROM unnest($2::text[]) AS wanted,
       LATERAL (SELECT id, question FROM items WHERE dataset_key = $1 AND id = wanted LIMIT 1) AS found`,
    [datasetKey, items.map(({ id }) => id)],
  );
  return new Map(rows.map(({ id, question }) => [id, question]));
}

/** A transaction for each batch, so that a slow upload holds no connection and no lock. */
export const intoDataset =
  (db: DataSource, datasetKey: number, by: string, at: Date): Destination =>
  (items) =>
    db.transaction(async (manager) => {
      const added = await insertItems(manager, datasetKey, items, { action: 'imported', by, at });
      const questions =
        added.size < items.length ? await questionsOf(manager, datasetKey, items) : undefined;
      return items.map(({ id, question }) => {
        if (added.delete(id)) return 'imported';
        return questions?.get(id) === question ? 'duplicate' : 'clash';
      });
    });

const digest = (text: string, digits: number): number =>
  parseInt(hash('sha1', text).slice(0, digits), 16);

/** Foretells the same fates without writing. */
export function intoNothing(db: DataSource, datasetKey: number | undefined): Destination {
  const seen = new Map<number, number>();
  return async (items) => {
    const stored =
      datasetKey === undefined ? undefined : await questionsOf(db.manager, datasetKey, items);
    return items.map(({ id, question }) => {
      if (stored?.has(id)) return stored.get(id) === question ? 'duplicate' : 'clash';
      const [key, value] = [digest(id, 13), digest(question, 7)];
      if (seen.has(key)) return seen.get(key) === value ? 'duplicate' : 'clash';
      if (seen.size < MAX_REMEMBERED) seen.set(key, value);
      return 'imported';
    });
  };
}
