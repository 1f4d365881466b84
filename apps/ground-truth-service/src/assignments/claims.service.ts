import type { Caller } from '@assay/auth';
import { Clock, Jobs, type Trace } from '@assay/platform';
import type { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { getDataset } from '../datasets/datasets.queries';
import { identityOf, leaseEndOf } from '../items/item-view';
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
    const { manager } = this.db;
    // The job may be a second behind, and nobody should hear that a lapsed claim is still held.
    await releaseLapsed(manager, this.clock.now(), caller.tenantId);
    const { items, obstacle } = await this.take(caller, request, trace);
    if (obstacle && items.length === 0) throw obstacle;

    const result = {
      assigned: items.map(summaryOf),
      requested: request.limit,
      assignedCount: items.length,
    };
    if (items.length === request.limit) return result;
    let reason: Shortfall;
    if (obstacle) reason = obstacle.status === 403 ? 'training_required' : 'training_unknown';
    else reason = await explainShortfall(manager, caller.tenantId, caller.subject, request.dataset);
    return { ...result, reason, message: SHORTFALLS[reason] };
  }

  /** A dataset that the caller is not trained for does not keep them from the others. */
  private async take(caller: Caller, { limit, dataset }: ClaimRequest, trace: Trace) {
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
      items.push(
        ...(await claimItems(manager, key, subject, limit - items.length, this.clock.now())),
      );
      if (items.length === limit) break;
    }
    return { items, obstacle: [...obstacles.values()].find(Boolean) };
  }
}
