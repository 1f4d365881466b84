import { hash } from 'node:crypto';
import { queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Content } from '../items/item';

/** `id taken`: a duplicate whose id belongs to another question. */
export type RowResult = 'imported' | 'duplicate' | 'id taken';

async function questionsOf(db: EntityManager, datasetKey: number, items: Content[]) {
  // One index probe for each id: the statistics may not yet know how large the dataset has grown.
  const rows = await queryRows<{ id: string; question: string }>(
    db,
    sql`SELECT found.* FROM unnest(${items.map(({ id }) => id)}::text[]) AS wanted,
          LATERAL (SELECT id, question FROM items WHERE dataset_key = ${datasetKey} AND id = wanted LIMIT 1) AS found`,
  );
  return new Map(rows.map(({ id, question }) => [id, question]));
}

/** What became of each item of a batch, given the ids that it has added. */
export async function resultsOf(
  db: EntityManager,
  datasetKey: number,
  items: Content[],
  addedIds: Set<string>,
): Promise<RowResult[]> {
  const questions =
    addedIds.size < items.length ? await questionsOf(db, datasetKey, items) : undefined;
  const unreported = new Set(addedIds);
  return items.map(({ id, question }) => {
    if (unreported.delete(id)) return 'imported';
    return questions?.get(id) === question ? 'duplicate' : 'id taken';
  });
}

/** Bounds a dry run's memory. Beyond it, an id that repeats in a later batch goes unnoticed. */
const MAX_REMEMBERED = 1_000_000;

const digest = (text: string, digits: number): number =>
  parseInt(hash('sha1', text).slice(0, digits), 16);

/** A dry run rolls each batch back, so the next one would not meet its rows in the database. */
export class RolledBackRows {
  private readonly questions = new Map<number, number>();

  /** The result that the row would have had if the earlier batches had been kept. */
  correct({ id, question }: Content, result: RowResult): RowResult {
    const [key, value] = [digest(id, 13), digest(question, 7)];
    if (this.questions.has(key))
      return this.questions.get(key) === value ? 'duplicate' : 'id taken';
    if (result === 'imported' && this.questions.size < MAX_REMEMBERED)
      this.questions.set(key, value);
    return result;
  }
}
