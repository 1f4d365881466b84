import { derivedUuid, TOPICS } from '@assay/events';
import {
  Logger,
  type Outgoing,
  type RequestContext,
  versionsIn,
  type Write,
  Writes,
} from '@assay/platform';
import { conflict, Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { findReviews } from '../agreement/agreement.queries';
import { Verdicts } from '../capture/verdicts';
import { identityOf, isStale, viewOf } from '../items/item-view';
import { type Item, keyOf, UnsavedAnswer } from '../items/item.entity';
import type { GroundTruthSummary } from '../items/items.dto';
import { type Address, type ItemChange, ItemsService } from '../items/items.service';
import { isDecided, stageOf } from '../items/stages';
import type { RefusalCode } from '../refusals/refusal.entity';
import { RefusalsService } from '../refusals/refusals.service';
import { GroundTruthSettings } from '../settings';
import { Training } from '../training/training';
import type { Review, Settlement } from './assignments.dto';
import { isBlind, keepBlind, whenAssigned, whenReopened } from './blind-reviews';
import { decisionOf, edited, heldBy, openChange, outcomeOf } from './outcomes';

const NOT_YOURS =
  'You can reopen only your own approval, and only if nobody has changed the item since.';

/** A draft or a single blind review is nobody else's business. */
function newsOf({ action, stage, status }: Item): string | undefined {
  if (action === 'reviewed') return stage === 'disputed' ? stage : undefined;
  return action === 'saved' ? undefined : status;
}

/** It carries none of the item's text, which could not be erased from a topic. */
function announcementOf(item: Item, what: string): Outgoing {
  const key = `${item.dataset.name}/${item.id}`;
  return {
    id: derivedUuid(item.dataset.tenantId, key, item.seq, String(item.version)),
    type: `assay.item.${what}.v1`,
    key,
    data: JSON.stringify({ ...identityOf(item), reviewer: item.updatedBy }),
  };
}

@Injectable()
export class ReviewsService {
  constructor(
    private readonly writes: Writes,
    private readonly items: ItemsService,
    private readonly refusals: RefusalsService,
    private readonly training: Training,
    private readonly verdicts: Verdicts,
    private readonly settings: GroundTruthSettings,
    private readonly logger: Logger,
  ) {}

  review(ctx: RequestContext, address: Address, review: Review): Promise<GroundTruthSummary> {
    const outcome = outcomeOf(review);
    return this.training.check(ctx, (obstacleTo) =>
      this.edit(ctx, address, async (write, item) => {
        const { db, actor } = write;
        const code = this.refusalOf(ctx, write, item);
        const obstacle = code
          ? await this.refusals.record(ctx, write, item, code)
          : obstacleTo(outcome === 'approved' ? item.dataset.requiredCourseId : null);
        const before = await this.items.asSeenBy(db, item, actor);
        const own = { ...keyOf(item), userId: actor };
        if (obstacle) {
          const { answer } = review;
          // An answer that the item already has, as after a retry, is not unsaved.
          if (answer && answer !== before.answer)
            await db.upsert(UnsavedAnswer, { ...own, answer }, ['datasetKey', 'id', 'userId']);
          return obstacle;
        }
        const work = edited(item.dataset.rubric ?? [], before, review, outcome);
        this.warnWithoutIfMatch(ctx, item);
        await db.delete(UnsavedAnswer, own);
        const change = (await isBlind(db, item, actor))
          ? await keepBlind(write, item, outcome, work)
          : openChange(outcome, item, actor, work);
        return this.commit(write, item, change);
      }),
    );
  }

  assign(ctx: RequestContext, address: Address, userId: string): Promise<GroundTruthSummary> {
    return this.edit(ctx, address, (write, item) =>
      isStale(write, item)
        ? this.refusals.record(ctx, write, item, 'ETAG_MISMATCH')
        : this.items.change(write, item, {
            ...whenAssigned(item),
            ...heldBy(userId, write),
            action: 'assigned',
          }),
    );
  }

  reopen(ctx: RequestContext, address: Address): Promise<GroundTruthSummary> {
    return this.edit(ctx, address, async (write, item) => {
      const staged = await whenReopened(write.db, item, write.actor);
      if (!staged) return this.refusals.record(ctx, write, item, 'ASSIGNMENT_OWNERSHIP', NOT_YOURS);
      if (isStale(write, item)) return this.refusals.record(ctx, write, item, 'ETAG_MISMATCH');
      if (item.assignedTo) return conflict(`The item is held by ${item.assignedTo}`);
      return this.items.change(write, item, {
        ...staged,
        ...heldBy(write.actor, write),
        action: 'reopened',
      });
    });
  }

  settle(ctx: RequestContext, address: Address, given: Settlement): Promise<GroundTruthSummary> {
    return this.training.check(ctx, (obstacleTo) =>
      this.edit(ctx, address, async (write, item) => {
        const code = this.versionRefusalOf(ctx, write, item);
        if (code) return this.refusals.record(ctx, write, item, code);
        if (stageOf(item) !== 'disputed')
          return conflict('Only an item whose reviewers differ can be settled');
        const { status, ...work } = decisionOf(item, await findReviews(write.db, item), given);
        const obstacle = obstacleTo(status === 'approved' ? item.dataset.requiredCourseId : null);
        if (obstacle) return obstacle;
        this.warnWithoutIfMatch(ctx, item);
        return this.commit(write, item, openChange(status, item, write.actor, work));
      }),
    );
  }

  /** Stores the change, and tells others of whatever it has decided. */
  private async commit(write: Write, item: Item, change: ItemChange): Promise<Item> {
    const saved = await this.items.change(write, item, change);
    const news = newsOf(saved);
    if (news) await write.publish(TOPICS.groundTruth, [announcementOf(saved, news)]);
    if (isDecided(saved)) await this.verdicts.publish(write, saved);
    return saved;
  }

  /** The work returns a refusal instead of throwing it, so that what it has recorded is committed. */
  private async edit(
    ctx: RequestContext,
    address: Address,
    work: (write: Write, item: Item) => Promise<Item | Problem>,
  ): Promise<GroundTruthSummary> {
    // These routes create nothing, so `If-None-Match` has no meaning on them.
    const result = await this.writes.run({ ...ctx, ifNoneMatch: undefined }, async (write) => {
      const { db, tenantId, actor } = write;
      const done = await work(write, await this.items.at(db, tenantId, address, { lock: true }));
      return done instanceof Problem ? done : this.items.asSeenBy(db, done, actor);
    });
    if (result instanceof Problem) throw result;
    return viewOf(result);
  }

  private refusalOf(ctx: RequestContext, write: Write, item: Item): RefusalCode | undefined {
    if (item.assignedTo !== ctx.subject) return 'ASSIGNMENT_OWNERSHIP';
    return this.versionRefusalOf(ctx, write, item);
  }

  private versionRefusalOf(ctx: RequestContext, write: Write, item: Item): RefusalCode | undefined {
    if (versionsIn(ctx.ifMatch).length === 0 && this.settings.IF_MATCH_MODE === 'enforce')
      return 'IF_MATCH_REQUIRED';
    return isStale(write, item) ? 'ETAG_MISMATCH' : undefined;
  }

  private warnWithoutIfMatch({ ifMatch, trace, subject }: RequestContext, item: Item): void {
    if (versionsIn(ifMatch).length > 0) return;
    this.logger.warn(
      { requestId: trace.requestId, dataset: item.dataset.name, itemId: item.id, userId: subject },
      'write without If-Match',
    );
  }
}
