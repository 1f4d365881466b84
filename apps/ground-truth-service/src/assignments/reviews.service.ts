import { derivedUuid, TOPICS } from '@assay/events';
import {
  invalidBody,
  Logger,
  type Outgoing,
  type RequestContext,
  VersionMismatch,
  versionsIn,
  type Write,
  Writes,
} from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { Verdicts } from '../capture/verdicts';
import { identityOf, itemEtag, viewOf } from '../items/item-view';
import { type Item, keyOf, UnsavedAnswer } from '../items/item.entity';
import type { GroundTruthSummary } from '../items/items.dto';
import { type Address, type ItemChange, ItemsService } from '../items/items.service';
import type { RefusalCode } from '../refusals/refusal.entity';
import { RefusalsService } from '../refusals/refusals.service';
import { GroundTruthSettings } from '../settings';
import { Training } from '../training/training';
import type { Review } from './assignments.dto';

type Outcome = 'saved' | 'approved' | 'skipped' | 'deleted';

function outcomeOf({ approve, status }: Review): Outcome {
  if ((approve === undefined) === (status === undefined))
    throw invalidBody([
      { field: 'body', error: 'must have either approve or status, and not both' },
    ]);
  return status ?? (approve ? 'approved' : 'saved');
}

function changeFor(outcome: Outcome, { skippedBy }: Item, reviewer: string): ItemChange {
  if (outcome === 'saved') return { action: outcome };
  const decided = { action: outcome, status: outcome, assignedTo: null, assignedAt: null };
  if (outcome !== 'skipped') return decided;
  return { ...decided, skippedBy: [...skippedBy.filter((user) => user !== reviewer), reviewer] };
}

/** It carries none of the item's text, which could not be erased from a topic. */
function announcementOf(item: Item): Outgoing {
  const key = `${item.dataset.name}/${item.id}`;
  return {
    id: derivedUuid(item.dataset.tenantId, key, item.seq, String(item.version)),
    type: `assay.item.${item.status}.v1`,
    key,
    data: JSON.stringify({ ...identityOf(item), reviewer: item.updatedBy }),
  };
}

/** An item's mismatch is recorded, and has the contract's words instead of the platform's. */
function isStale(write: Write, item: Item): boolean {
  try {
    write.checkVersion('item', itemEtag(item));
    return false;
  } catch (error) {
    if (error instanceof VersionMismatch) return true;
    throw error;
  }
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
        const code = this.refusalOf(ctx, write, item);
        const obstacle = code
          ? await this.refusals.record(ctx, write, item, code)
          : obstacleTo(outcome === 'approved' ? item.dataset.requiredCourseId : null);
        const { answer = item.answer } = review;
        const own = { ...keyOf(item), userId: write.actor };
        if (obstacle) {
          // An answer that the item already has, as after a retry, is not unsaved.
          if (answer && answer !== item.answer)
            await write.db.upsert(UnsavedAnswer, { ...own, answer }, [
              'datasetKey',
              'id',
              'userId',
            ]);
          return obstacle;
        }
        this.warnWithoutIfMatch(ctx, item);
        await write.db.delete(UnsavedAnswer, own);
        const change = { ...changeFor(outcome, item, write.actor), answer };
        const saved = await this.items.change(write, item, change);
        if (outcome !== 'saved') await write.publish(TOPICS.groundTruth, [announcementOf(saved)]);
        if (outcome === 'approved' || outcome === 'deleted')
          await this.verdicts.publish(write, saved);
        return saved;
      }),
    );
  }

  assign(ctx: RequestContext, address: Address, userId: string): Promise<GroundTruthSummary> {
    return this.edit(ctx, address, (write, item) =>
      isStale(write, item)
        ? this.refusals.record(ctx, write, item, 'ETAG_MISMATCH')
        : this.items.change(write, item, {
            action: 'assigned',
            status: 'draft',
            assignedTo: userId,
            assignedAt: write.now,
          }),
    );
  }

  /** The work returns a refusal instead of throwing it, so that what it has recorded is committed. */
  private async edit(
    ctx: RequestContext,
    address: Address,
    work: (write: Write, item: Item) => Promise<Item | Problem>,
  ): Promise<GroundTruthSummary> {
    // These routes create nothing, so `If-None-Match` has no meaning on them.
    const result = await this.writes.run({ ...ctx, ifNoneMatch: undefined }, async (write) =>
      work(write, await this.items.at(write.db, write.tenantId, address, { lock: true })),
    );
    if (result instanceof Problem) throw result;
    return viewOf(result);
  }

  private refusalOf(ctx: RequestContext, write: Write, item: Item): RefusalCode | undefined {
    if (item.assignedTo !== ctx.subject) return 'ASSIGNMENT_OWNERSHIP';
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
