import { execute, MIB, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Content, EditedContent } from '../items/item';

/** A dataset's approved items as they are now, or as one of its snapshots has them. */
export interface Selection {
  datasetKey: number;
  snapshotKey?: number | undefined;
}

type PageRow = Content & { seq: string; kept?: EditedContent | null };

const PAGE = { rows: 1000, bytes: 2 * MIB };
const CURRENT = sql`i.bucket, i.question, i.accepted_answers AS "acceptedAnswers", i.candidate,
  i.history, i.refs, i.tags, i.metadata`;

/** Needs a transaction. */
export async function readPage(
  db: EntityManager,
  { datasetKey, snapshotKey }: Selection,
  afterSeq: string,
): Promise<PageRow[]> {
  const following = snapshotKey
    ? sql`SELECT s.seq, s.id, s.answer, ${CURRENT}, s.content AS kept,
            i.size + coalesce(octet_length(s.content::text), 0) AS size
          FROM snapshot_items s,
            LATERAL (SELECT * FROM items WHERE dataset_key = ${datasetKey} AND id = s.id LIMIT 1) i
          WHERE snapshot_key = ${snapshotKey} AND s.seq > ${afterSeq} ORDER BY s.seq`
    : sql`SELECT seq, id, answer, ${CURRENT}, size FROM items i
          WHERE status = 'approved' AND dataset_key = ${datasetKey} AND seq > ${afterSeq} ORDER BY seq`;
  // Rows newer than the statistics pass for few, and all that remain would be sorted for each page.
  await execute(db, sql`SET LOCAL enable_sort = off`);
  return queryRows(
    db,
    sql`SELECT * FROM (
          SELECT *, sum(size + coalesce(octet_length(answer), 0))
            OVER (ORDER BY seq ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
          FROM (${following} LIMIT ${PAGE.rows}) AS page) AS measured
        WHERE coalesce(bytes_before, 0) < ${PAGE.bytes} ORDER BY seq`,
  );
}

/** Whether any item has accepted answers or a candidate. */
export async function hasMoreAnswers(
  db: EntityManager,
  { datasetKey, snapshotKey }: Selection,
): Promise<boolean> {
  const filled = sql`(i.accepted_answers <> '[]' OR i.candidate IS NOT NULL)`;
  const items = snapshotKey
    ? sql`snapshot_items s JOIN items i ON i.dataset_key = ${datasetKey} AND i.id = s.id WHERE snapshot_key = ${snapshotKey}
        AND coalesce(s.content -> 'acceptedAnswers' <> '[]' OR s.content -> 'candidate' <> 'null', ${filled})`
    : sql`items i WHERE status = 'approved' AND dataset_key = ${datasetKey} AND ${filled}`;
  return (await execute(db, sql`SELECT FROM ${items} LIMIT 1`)) > 0;
}

/** The order of these keys is part of a snapshot's hash. */
function contentOf(row: PageRow): Content {
  const { id, answer } = row;
  const { bucket, question, history, refs, tags, metadata, acceptedAnswers, candidate } =
    row.kept ?? row;
  const status = 'approved';
  return {
    id,
    bucket,
    status,
    question,
    answer,
    history,
    refs,
    tags,
    metadata,
    acceptedAnswers,
    candidate,
  };
}

export async function* approvedItems(
  pageAfter: (seq: string) => Promise<PageRow[]>,
): AsyncGenerator<Content[]> {
  for (let after: string | undefined = '0'; ;) {
    const rows = await pageAfter(after);
    after = rows.at(-1)?.seq;
    if (after === undefined) return;
    yield rows.map(contentOf);
  }
}
