// An item that goes to several reviewers, one after another. It stays as it was until they have all
// decided, so nothing that shows the item can show one of them the work of another.
import type { Write } from '@assay/platform';
import { type EntityManager, In } from 'typeorm';
import { findReviews } from '../agreement/agreement.queries';
import { differencesIn, digestOf } from '../agreement/differences';
import { drawFor } from '../datasets/draw';
import { BlindReview, type Item, keyOf, Revision, type Work } from '../items/item.entity';
import type { ItemChange } from '../items/items.service';
import { isBlindFor, stageOf } from '../items/stages';
import { changeFor, consensusOf, type Outcome, outOfOverlap, RELEASED } from './outcomes';

const WRITES_BY_REVIEWERS: Outcome[] = ['saved', 'approved', 'skipped', 'deleted'];

/** The same items on every replica. A higher rate takes all that a lower one does. */
const isSampled = ({ dataset, id }: Item) =>
  drawFor(`overlap:${dataset.name}:${id}`) < (dataset.overlap?.rate ?? 0);

/** The first write to an item decides. One that already shows someone's work cannot be blind. */
export async function isBlind(db: EntityManager, item: Item, reviewer: string): Promise<boolean> {
  if (item.stage !== null) return isBlindFor(item, reviewer);
  if (!isSampled(item) || item.action === 'saved') return false;
  return !(await db.existsBy(Revision, { ...keyOf(item), action: In(WRITES_BY_REVIEWERS) }));
}

/** Keeps the writer's work apart, and says what becomes of the item. */
export async function keepBlind(
  { db, actor, now }: Write,
  item: Item,
  outcome: Outcome,
  work: Work,
): Promise<ItemChange> {
  const own = { ...keyOf(item), reviewer: actor, outdatedAfter: 0 };
  const isDraft = outcome === 'saved' || outcome === 'skipped';
  await db.delete(BlindReview, isDraft ? { ...own, isDraft } : own);
  await db.insert(BlindReview, {
    ...own,
    ...work,
    isDraft,
    status: isDraft ? 'draft' : outcome,
    followsItem: isDraft && work.answer === item.answer,
    answerDigest: digestOf(work.answer),
    at: now,
  });
  const stage = item.stage ?? 'open';
  if (isDraft) return { ...changeFor(outcome, item, actor), stage };

  const { rubric, overlap } = item.dataset;
  const reviews = await findReviews(db, item);
  const reviewedBy = reviews.map(({ reviewer }) => reviewer);
  // The action does not say whether they approved or deleted.
  const waiting = { action: 'reviewed' as const, ...RELEASED, reviewedBy };
  if (stage === 'open' && reviews.length < (overlap?.reviewers ?? 1)) return { ...waiting, stage };
  if (differencesIn(rubric ?? [], reviews).length > 0) return { ...waiting, stage: 'disputed' };
  const agreed = consensusOf(rubric ?? [], item, reviews);
  return { ...agreed, action: outcome, ...RELEASED, stage: 'agreed', reviewedBy: [] };
}

/** What a curator's assignment does to the stage: reviews that are under way go on. */
export const whenAssigned = (item: Item): Partial<ItemChange> =>
  ['open', 'disputed'].includes(stageOf(item) ?? '') ? {} : outOfOverlap(item);

/** What reopening does to the stage, or `undefined` if the reviewer has no approval to reopen. */
export async function whenReopened(
  db: EntityManager,
  item: Item,
  reviewer: string,
): Promise<Partial<ItemChange> | undefined> {
  const stage = stageOf(item);
  const isAsApproved = item.action === 'approved';
  if (stage === null || stage === 'settled')
    return isAsApproved && item.updatedBy === reviewer ? {} : undefined;

  const reviews = await findReviews(db, item);
  if (!reviews.some((own) => own.reviewer === reviewer && own.status === 'approved'))
    return undefined;
  if (stage !== 'agreed') return {};
  // The item now shows what was agreed, so if this claim lapses it must go to a curator and not to the pool.
  const reviewedBy = reviews.map((each) => each.reviewer);
  return isAsApproved ? { stage: 'disputed', reviewedBy } : undefined;
}
