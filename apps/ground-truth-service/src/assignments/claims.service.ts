import type { Caller } from '@assay/auth';
import { Clock, invalidBody, Jobs, type Trace } from '@assay/platform';
import type { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { getDataset } from '../datasets/datasets.queries';
import { identityOf, leaseEndOf } from '../items/item-view';
import { getItem } from '../items/items.queries';
import { Training } from '../training/training';
import type { AssignmentSummary, ClaimRequest, ClaimResult } from './assignments.dto';
import {
  claimItems,
  explainShortfall,
  findHeld,
  findOffers,
  type Held,
  releaseLapsed,
} from './claims.queries';
import { type Shortfall, SHORTFALLS } from './shortfall';

const summaryOf = (item: Held): AssignmentSummary => ({
  ...identityOf(item),
  question: item.question,
  assignedAt: item.assignedAt.toISOString(),
  leaseExpiresAt: leaseEndOf(item),
});

@Injectable()
export class ClaimsService {
  constructor(
    private readonly db: DataSource,
    private readonly training: Training,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('release lapsed claims', 1000, () => releaseLapsed(db.manager, clock.now()));
  }

  async mine({ tenantId, subject }: Caller): Promise<AssignmentSummary[]> {
    return (await findHeld(this.db.manager, tenantId, subject)).map(summaryOf);
  }

  async claim(caller: Caller, request: ClaimRequest, trace: Trace): Promise<ClaimResult> {
    const { dataset, itemId } = request;
    if (itemId) {
      if (!dataset) throw invalidBody([{ field: 'dataset', error: 'is required with itemId' }]);
      await getItem(this.db.manager, caller.tenantId, { dataset, id: itemId });
    }
    // The job may be a second behind, and nobody should hear that a lapsed claim is still held.
    await releaseLapsed(this.db.manager, this.clock.now(), caller.tenantId);
    const limit = itemId ? 1 : request.limit;
    const { items, obstacle } = await this.take(caller, { ...request, limit }, trace);
    if (obstacle && items.length === 0) throw obstacle;

    const result = {
      assigned: items.map(summaryOf),
      requested: limit,
      assignedCount: items.length,
    };
    if (items.length === limit) return result;
    const reason = await this.shortfall(caller, request, obstacle);
    return { ...result, reason, message: SHORTFALLS[reason] };
  }

  private async shortfall(
    { tenantId, subject }: Caller,
    { dataset, itemId }: ClaimRequest,
    obstacle: Problem | undefined,
  ): Promise<Shortfall> {
    if (obstacle) return obstacle.status === 403 ? 'training_required' : 'training_unknown';
    return itemId
      ? 'item_unavailable'
      : explainShortfall(this.db.manager, tenantId, subject, dataset);
  }

  /** A dataset that the caller is not trained for does not keep them from the others. */
  private async take(caller: Caller, { limit, dataset, itemId }: ClaimRequest, trace: Trace) {
    const { manager } = this.db;
    const { tenantId, subject } = caller;
    const offers = dataset
      ? [await getDataset(manager, tenantId, dataset)]
      : await findOffers(manager, tenantId, subject);

    const items: Held[] = [];
    const obstacles = new Map<string | null, Problem | undefined>();
    for (const { key, requiredCourseId: course } of offers) {
      if (!obstacles.has(course))
        obstacles.set(course, await this.training.obstacle(caller, course, trace));
      if (obstacles.get(course)) continue;
      const wanted = { limit: limit - items.length, itemId };
      items.push(...(await claimItems(manager, key, subject, wanted, this.clock.now())));
      if (items.length === limit) break;
    }
    return { items, obstacle: [...obstacles.values()].find(Boolean) };
  }
}
