import { queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { type DatasetView, type ReviewerCounts, StatusCounts } from './datasets.dto';
import { type Status, STATUSES } from './statuses';

/** How many items of a dataset are alike in all of these. */
interface ItemTally {
  datasetKey: number;
  status: Status;
  assignedTo: string | null;
  skippedBy: string[];
  decidedBy: string | null;
  isDisputed: boolean;
  count: number;
}

/** An edit does not take an item away from the reviewer whose decision it still has. */
const EARLIER_DECIDER = sql`(
  SELECT CASE WHEN r.action = items.status THEN r.updated_by END FROM revisions r
  WHERE r.dataset_key = items.dataset_key AND r.id = items.id
    AND (r.action NOT IN ('edited', 'revised') OR r.status <> items.status)
  ORDER BY r.version DESC LIMIT 1)`;

interface BlindReviewTally {
  datasetKey: number;
  reviewer: string;
  count: number;
}

export type Tally = ItemTally | BlindReviewTally;

/** Naming every status lets it use the index `items_in_order`, which begins with the status. */
const tallyItems = (db: EntityManager, datasetKeys: number[]): Promise<ItemTally[]> =>
  queryRows(
    db,
    sql`SELECT dataset_key AS "datasetKey", status, assigned_to AS "assignedTo", skipped_by AS "skippedBy",
          CASE WHEN action IN ('approved', 'deleted') THEN updated_by
            WHEN action IN ('edited', 'revised') THEN ${EARLIER_DECIDER} END AS "decidedBy",
          stage = 'disputed' AND status IN ('draft', 'skipped') AS "isDisputed", count(*)::integer AS count
        FROM items WHERE status = ANY(${STATUSES}) AND dataset_key = ANY(${datasetKeys}) GROUP BY 1, 2, 3, 4, 5, 6`,
  );

const tallyBlindReviews = (db: EntityManager, datasetKeys: number[]): Promise<BlindReviewTally[]> =>
  queryRows(
    db,
    sql`SELECT dataset_key AS "datasetKey", reviewer, count(*)::integer AS count
        FROM blind_reviews WHERE dataset_key = ANY(${datasetKeys}) AND NOT is_draft GROUP BY 1, 2`,
  );

export const tallyProgress = async (db: EntityManager, datasetKeys: number[]): Promise<Tally[]> => [
  ...(await tallyItems(db, datasetKeys)),
  ...(await tallyBlindReviews(db, datasetKeys)),
];

export function progressOf(tallies: Tally[]): Pick<DatasetView, 'counts' | 'reviewers'> {
  const counts = new StatusCounts();
  const reviewers = new Map<string, ReviewerCounts>();
  const reviewer = (userId: string) => {
    const found = reviewers.get(userId) ?? {
      userId,
      assigned: 0,
      approved: 0,
      skipped: 0,
      deleted: 0,
      blindReviews: 0,
    };
    reviewers.set(userId, found);
    return found;
  };
  for (const tally of tallies) {
    if ('reviewer' in tally) {
      reviewer(tally.reviewer).blindReviews = tally.count;
      continue;
    }
    const { status, assignedTo, skippedBy, decidedBy, isDisputed, count } = tally;
    if (isDisputed) counts.disputed += count;
    counts.total += count;
    counts[status] += count;
    if (assignedTo) {
      counts.assigned += count;
      reviewer(assignedTo).assigned += count;
    }
    if (decidedBy && status !== 'draft') reviewer(decidedBy)[status] += count;
    for (const userId of skippedBy) reviewer(userId).skipped += count;
  }
  return { counts, reviewers: [...reviewers.keys()].sort().map(reviewer) };
}
