/** Why a claim got fewer items than it asked for. Only the last means that the work is done. */
export const SHORTFALLS = {
  training_required: 'The remaining items need training that you have not completed.',
  training_unknown: 'The remaining items need training, which cannot be checked just now.',
  held_by_others:
    'Other reviewers hold the remaining items, which come back if their claims lapse.',
  skipped_by_you: 'You have skipped the remaining items, which wait for other reviewers.',
  reviewed_by_you: 'You have reviewed the remaining items, which wait for other reviewers.',
  disputed: 'The remaining items wait for a curator, because their reviewers differ.',
  held_by_you: 'You hold all the items that remain.',
  item_unavailable:
    'That item is not waiting for you: it is held or reviewed, or you have skipped it.',
  finished: 'No item is left to review.',
};
export type Shortfall = keyof typeof SHORTFALLS;
