import type { Caller } from '@assay/auth';
import { Outbox } from '@assay/events';
import { Clock, invalidBody, Logger, type Trace } from '@assay/platform';
import type { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { takeVerdict } from '../capture/verdict';
import { checkIfMatch } from '../items/etag';
import type { Item } from '../items/item';
import { viewOf } from '../items/item-view';
import type { GroundTruthSummary } from '../items/items.dto';
import { type Address, getItem } from '../items/items.queries';
import { RefusalsService } from '../refusals/refusals.service';
import { dropUnsavedAnswer, keepUnsavedAnswer } from '../refusals/unsaved-answers.queries';
import { GroundTruthSettings } from '../settings';
import { Training } from '../training/training';
import { announcementOf } from './announcement';
import type { Review } from './assignments.dto';
import { type Outcome, writeAssignment, writeReview } from './reviews.queries';

export interface Write {
  caller: Caller;
  address: Address;
  ifMatch: string | undefined;
  trace: Trace;
}

function outcomeOf({ approve, status }: Review): Outcome {
  if ((approve === undefined) === (status === undefined))
    throw invalidBody([
      { field: 'body', error: 'must have either approve or status, and not both' },
    ]);
  return status ?? (approve ? 'approved' : 'saved');
}

/**
 * Each write reads the item, checks it, and writes only if it is still as it was read, so no lock
 * is held while compliance is asked. One that loses a race starts over, and meets the checks again.
 */
@Injectable()
export class ReviewsService {
  constructor(
    private readonly db: DataSource,
    private readonly outbox: Outbox,
    private readonly refusals: RefusalsService,
    private readonly training: Training,
    private readonly settings: GroundTruthSettings,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  async review(write: Write, review: Review): Promise<GroundTruthSummary> {
    const { caller, address } = write;
    const outcome = outcomeOf(review);
    const item = await getItem(this.db.manager, caller.tenantId, address);
    const obstacle = await this.obstacle(write, item, outcome);
    if (obstacle) {
      if (review.answer)
        await keepUnsavedAnswer(this.db.manager, item, caller.subject, review.answer);
      throw obstacle;
    }
    const saved = await this.save(
      write,
      item,
      outcome,
      review.answer === undefined ? item.answer : review.answer,
    );
    return saved ? viewOf(saved) : this.review(write, review);
  }

  async assign(write: Write, userId: string): Promise<GroundTruthSummary> {
    const { caller, address, ifMatch, trace } = write;
    const item = await getItem(this.db.manager, caller.tenantId, address);
    if (checkIfMatch(ifMatch, item) === 'stale')
      throw await this.refusals.record('ETAG_MISMATCH', item, caller, trace);
    const saved = await writeAssignment(
      this.db.manager,
      item,
      userId,
      caller.subject,
      this.clock.now(),
    );
    return saved ? viewOf(saved) : this.assign(write, userId);
  }

  private async obstacle(
    { caller, ifMatch, trace }: Write,
    item: Item,
    outcome: Outcome,
  ): Promise<Problem | undefined> {
    if (item.assignedTo !== caller.subject)
      return this.refusals.record('ASSIGNMENT_OWNERSHIP', item, caller, trace);

    const version = checkIfMatch(ifMatch, item);
    if (version === 'stale') return this.refusals.record('ETAG_MISMATCH', item, caller, trace);
    if (version === 'missing') {
      if (this.settings.IF_MATCH_MODE === 'enforce')
        return this.refusals.record('IF_MATCH_REQUIRED', item, caller, trace);
      this.logger.warn(
        {
          requestId: trace.requestId,
          dataset: item.dataset,
          itemId: item.id,
          userId: caller.subject,
        },
        'write without If-Match',
      );
    }
    return outcome === 'approved'
      ? this.training.obstacle(caller, item.requiredCourseId, trace)
      : undefined;
  }

  private save(
    { caller, trace }: Write,
    item: Item,
    outcome: Outcome,
    answer: string | null,
  ): Promise<Item | undefined> {
    return this.db.transaction(async (manager) => {
      const saved = await writeReview(manager, item, outcome, answer, this.clock.now());
      if (!saved) return undefined;
      await dropUnsavedAnswer(manager, saved, caller.subject);
      if (outcome === 'saved') return saved;

      const verdict = outcome === 'skipped' ? [] : await takeVerdict(manager, saved, trace);
      await this.outbox.add(manager, [announcementOf(caller.tenantId, saved, trace), ...verdict]);
      return saved;
    });
  }
}
