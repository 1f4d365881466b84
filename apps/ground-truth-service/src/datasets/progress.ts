import type { Status } from '../items/item';
import { type DatasetView, type ReviewerCounts, StatusCounts } from './datasets.dto';

/** How many items of a dataset are alike in all of these. */
export interface Tally {
  datasetKey: number;
  status: Status;
  assignedTo: string | null;
  skippedBy: string[];
  decidedBy: string | null;
  count: number;
}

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
    };
    reviewers.set(userId, found);
    return found;
  };
  for (const { status, assignedTo, skippedBy, decidedBy, count } of tallies) {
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
