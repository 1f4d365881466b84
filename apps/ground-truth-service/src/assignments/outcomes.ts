// What a reviewer's or a curator's request makes of an item.
import { invalidBody, type Write } from '@assay/platform';
import type { FieldError } from '@assay/problem-details';
import { differencesIn, scoreField, undisputedScores } from '../agreement/differences';
import type { BlindReview, Item, Work } from '../items/item.entity';
import type { ItemChange } from '../items/items.service';
import { fitting, type Rubric, scoreErrors } from '../rubric/rubric';
import type { Edits, Review, Settlement } from './assignments.dto';

export type Outcome = 'saved' | 'approved' | 'skipped' | 'deleted';
export type Decision = Work & { status: 'approved' | 'deleted' };

export const RELEASED = { assignedTo: null, assignedAt: null };

export const heldBy = (assignedTo: string, { now }: Write) =>
  ({ status: 'draft', assignedTo, assignedAt: now }) as const;

/** After this the item is an ordinary one, whatever its blind reviews say. */
export const outOfOverlap = ({ stage }: Item): Partial<ItemChange> =>
  stage === null ? {} : { stage: 'settled', reviewedBy: [] };

export function outcomeOf({ approve, status }: Review): Outcome {
  if ((approve === undefined) === (status === undefined))
    throw invalidBody([
      { field: 'body', error: 'must have either approve or status, and not both' },
    ]);
  return status ?? (approve ? 'approved' : 'saved');
}

export function changeFor(outcome: Outcome, { skippedBy }: Item, reviewer: string): ItemChange {
  if (outcome === 'saved') return { action: outcome };
  const decided = { action: outcome, status: outcome, ...RELEASED };
  if (outcome !== 'skipped') return decided;
  return { ...decided, skippedBy: [...skippedBy.filter((user) => user !== reviewer), reviewer] };
}

/** For work that goes on the item itself, for all to see. A decision made so ends any dispute. */
export function openChange(outcome: Outcome, item: Item, actor: string, work: Work): ItemChange {
  const isFinal = outcome === 'approved' || outcome === 'deleted';
  return { ...work, ...(isFinal && outOfOverlap(item)), ...changeFor(outcome, item, actor) };
}

/** Earlier scores that the rubric no longer allows are dropped, or they would block every write. */
export function edited(rubric: Rubric, before: Work, edits: Edits, outcome: Outcome): Work {
  const { answer = before.answer, comment = before.comment } = edits;
  const scores = { ...fitting(rubric, before.scores), ...edits.scores };
  const errors = scoreErrors(rubric, scores, { partial: outcome !== 'approved' });
  if (errors.length > 0) throw invalidBody(errors);
  return { answer, comment, scores: fitting(rubric, scores) };
}

/** Whatever the reviews have in common. Their comments stay with them. */
export function consensusOf(rubric: Rubric, item: Item, reviews: BlindReview[]): Decision {
  const approval = reviews.find(({ status }) => status === 'approved');
  return {
    status: approval ? 'approved' : 'deleted',
    answer: (approval ?? item).answer,
    scores: undisputedScores(rubric, reviews),
    comment: item.comment,
  };
}

/** Nobody's side is taken in silence. An item that is deleted needs no more than that word. */
function undecided(rubric: Rubric, reviews: BlindReview[], given: Settlement): FieldError[] {
  if (given.status === 'deleted') return [];
  const named = [
    ...(['status', 'answer'] as const).filter((field) => given[field] !== undefined),
    ...Object.keys(given.scores ?? {}).map(scoreField),
  ];
  return differencesIn(rubric, reviews)
    .filter((field) => !named.includes(field))
    .map((field) => ({ field, error: 'is required, because the reviewers differ in it' }));
}

export function decisionOf(item: Item, reviews: BlindReview[], given: Settlement): Decision {
  const rubric = item.dataset.rubric ?? [];
  const taken = reviews.filter(({ reviewer }) => reviewer === (given.reviewer ?? reviewer));
  if (taken.length === 0) {
    const names = reviews.map(({ reviewer }) => reviewer).join(', ');
    throw invalidBody([{ field: 'reviewer', error: `must be one of: ${names}` }]);
  }
  const errors = undecided(rubric, taken, given);
  if (errors.length > 0) throw invalidBody(errors);
  const base = consensusOf(rubric, item, taken);
  const { status = base.status } = given;
  const answer = status === 'deleted' ? item.answer : base.answer;
  const scores = { ...undisputedScores(rubric, reviews), ...base.scores };
  return { status, ...edited(rubric, { ...base, answer, scores }, given, status) };
}
