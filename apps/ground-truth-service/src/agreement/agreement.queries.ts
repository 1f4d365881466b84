import { execute, queryRows, type Sql, sql } from '@assay/platform';
import { type EntityManager, MoreThan } from 'typeorm';
import type { Head } from '../items/item-view';
import { BlindReview, type Item, keyOf } from '../items/item.entity';
import { HEAD } from '../items/items.queries';
import type { Opinion } from './differences';

/** Word for word the predicate of the index `items_disputed`. */
export const IS_DISPUTED = sql`stage = 'disputed' AND status IN ('draft', 'skipped')`;

const ITEMS_AT_ONCE = 500;

/** In order of their reviewers' names, and without drafts or outdated reviews. */
export const findReviews = (db: EntityManager, item: Item): Promise<BlindReview[]> =>
  db.find(BlindReview, {
    where: { ...keyOf(item), isDraft: false, outdatedAfter: 0 },
    order: { reviewer: 'ASC' },
  });

/** The reviews of words that the item no longer has, oldest first. */
export const findOutdatedReviews = (db: EntityManager, item: Item): Promise<BlindReview[]> =>
  db.find(BlindReview, {
    where: { ...keyOf(item), outdatedAfter: MoreThan(0) },
    order: { outdatedAfter: 'ASC', reviewer: 'ASC' },
  });

const opinionsWhere = (condition: Sql) =>
  sql`json_agg(json_build_object('reviewer', reviewer, 'status', r.status,
        'answerDigest', answer_digest, 'scores', r.scores) ORDER BY reviewer) AS opinions
      FROM blind_reviews r WHERE NOT is_draft AND outdated_after = 0 AND ${condition}`;

/** The reviews of each item that has any. Needs a transaction. */
export async function* opinionsByItem(
  db: EntityManager,
  datasetKey: number,
): AsyncGenerator<Opinion[][]> {
  // Rows newer than the statistics pass for few, and all that remain would be grouped for each page.
  await execute(db, sql`SET LOCAL enable_sort = off`);
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: { id: string; opinions: Opinion[] }[] = await queryRows(
      db,
      sql`SELECT id, ${opinionsWhere(sql`dataset_key = ${datasetKey} AND id > ${after}`)}
          GROUP BY id ORDER BY id LIMIT ${ITEMS_AT_ONCE}`,
    );
    yield rows.map(({ opinions }) => opinions);
    after = rows.at(-1)?.id;
  }
}

export const findDisputes = (
  db: EntityManager,
  datasetKey: number,
  afterSeq: string,
  limit: number,
): Promise<(Head & { question: string; opinions: Opinion[] })[]> =>
  queryRows(
    db,
    sql`SELECT ${HEAD}, left(i.question, 200) AS question,
          (SELECT ${opinionsWhere(sql`r.dataset_key = i.dataset_key AND r.id = i.id`)})
        FROM items i JOIN datasets d ON d.key = i.dataset_key
        WHERE i.dataset_key = ${datasetKey} AND ${IS_DISPUTED} AND i.seq > ${afterSeq}
        ORDER BY i.seq LIMIT ${limit}`,
  );
