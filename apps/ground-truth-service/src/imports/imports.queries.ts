import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Import } from './import.entity';

export async function questionsOf(
  db: EntityManager,
  datasetKey: number,
  ids: string[],
): Promise<Map<string, string>> {
  // One index probe for each id: the statistics may not yet know how large the dataset has grown.
  const rows = await queryRows<{ id: string; question: string }>(
    db,
    sql`SELECT found.* FROM unnest(${ids}::text[]) AS wanted,
          LATERAL (SELECT id, question FROM items WHERE dataset_key = ${datasetKey} AND id = wanted LIMIT 1) AS found`,
  );
  return new Map(rows.map(({ id, question }) => [id, question]));
}

export const insertImport = (
  db: EntityManager,
  {
    id,
    datasetKey,
    createdBy,
    createdAt,
  }: Pick<Import, 'id' | 'datasetKey' | 'createdBy' | 'createdAt'>,
): Promise<number> =>
  execute(
    db,
    sql`INSERT INTO imports (id, dataset_key, imported, updated, created_by, created_at)
        VALUES (${id}, ${datasetKey}, 0, 0, ${createdBy}, ${createdAt})`,
  );

/** Says whether the import is still there, which it is for as long as its dataset. */
export const addToImport = async (
  db: EntityManager,
  id: string,
  { imported = 0, updated = 0, removed = 0 },
): Promise<boolean> =>
  (await execute(
    db,
    sql`UPDATE imports SET imported = imported + ${imported}, updated = updated + ${updated}, removed = removed + ${removed}
        WHERE id = ${id}`,
  )) > 0;

/** Any claim, review or edit raises an item's version. A snapshot never changes, so it keeps its items. */
export const deleteUntouched = (db: EntityManager, { id, datasetKey }: Import): Promise<number> =>
  execute(
    db,
    sql`DELETE FROM items i WHERE dataset_key = ${datasetKey} AND import_id = ${id} AND version = 1
          AND NOT EXISTS (SELECT FROM snapshots s JOIN snapshot_items c ON c.snapshot_key = s.key
            WHERE s.dataset_key = ${datasetKey} AND c.seq = i.seq)`,
  );
