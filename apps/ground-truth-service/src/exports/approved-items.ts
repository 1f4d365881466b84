import type { EntityManager } from 'typeorm';
import type { Content } from '../items/item';

/** A dataset's approved items as they are now, or as one of its snapshots has them. */
export interface Selection {
  datasetKey: number;
  snapshotKey?: number | undefined;
}

const PAGE = { rows: 1000, bytes: 2 * 1024 * 1024 };
const FIXED = 'i.bucket, i.question, i.history, i.refs, i.tags, i.metadata, i.size';

const CURRENT = `SELECT seq, id, answer, ${FIXED} FROM items i
  WHERE status = 'approved' AND dataset_key = $1 AND seq > $2 ORDER BY seq LIMIT ${PAGE.rows}`;

const SNAPSHOT = `SELECT s.seq, s.id, s.answer, ${FIXED} FROM snapshot_items s,
  LATERAL (SELECT * FROM items WHERE dataset_key = $1 AND id = s.id LIMIT 1) i
  WHERE snapshot_key = $3 AND s.seq > $2 ORDER BY s.seq LIMIT ${PAGE.rows}`;

function readPage(
  db: EntityManager,
  { datasetKey, snapshotKey }: Selection,
  afterSeq: string,
): Promise<(Content & { seq: string })[]> {
  return db.transaction(async (manager) => {
    // Rows newer than the statistics pass for few, and all that remain would be sorted for each page.
    await manager.query('SET LOCAL enable_sort = off');
    return manager.query(
      `SELECT * FROM (
         SELECT *, sum(size + coalesce(octet_length(answer), 0))
                   OVER (ORDER BY seq ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
         FROM (${snapshotKey ? SNAPSHOT : CURRENT}) AS page) AS measured
       WHERE coalesce(bytes_before, 0) < ${PAGE.bytes} ORDER BY seq`,
      snapshotKey ? [datasetKey, afterSeq, snapshotKey] : [datasetKey, afterSeq],
    );
  });
}

/** A page at a time, so that a slow download holds no connection. */
export async function* approvedItems(
  db: EntityManager,
  selection: Selection,
): AsyncGenerator<Content[]> {
  for (let after: string | undefined = '0'; ;) {
    const rows = await readPage(db, selection, after);
    after = rows.at(-1)?.seq;
    if (after === undefined) return;
    yield rows.map(({ id, bucket, question, answer, history, refs, tags, metadata }) => ({
      id,
      bucket,
      status: 'approved',
      question,
      answer,
      history,
      refs,
      tags,
      metadata,
    }));
  }
}

export async function countApproved(db: EntityManager, datasetKey: number): Promise<number> {
  const [row] = await db.query<{ count: string }[]>(
    "SELECT count(*) FROM items WHERE status = 'approved' AND dataset_key = $1",
    [datasetKey],
  );
  return Number(row?.count);
}
