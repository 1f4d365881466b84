import type { Status } from '../datasets/statuses';

/** Where an item stands that goes to several reviewers. */
export const STAGES = ['open', 'disputed', 'agreed', 'settled'] as const;
export type Stage = (typeof STAGES)[number];

interface Staged {
  stage: Stage | null;
  status: Status;
}

export const isDecided = ({ status }: { status: Status }): boolean =>
  status === 'approved' || status === 'deleted';

/** A curator who changes the item's status by any route has taken it out of the reviewers' hands. */
export function stageOf(item: Staged): Stage | null {
  if (item.stage === null) return null;
  return isDecided(item) === (item.stage === 'agreed') ? item.stage : 'settled';
}

/** Whether that person's work on the item is a blind review, and so is kept off the item itself. */
export function isBlindFor(item: Staged & { reviewedBy: string[] }, userId: string): boolean {
  const stage = stageOf(item);
  return stage === 'open' || (stage === 'disputed' && item.reviewedBy.includes(userId));
}
