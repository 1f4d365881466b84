import {
  Clock,
  Database,
  invalidBody,
  Jobs,
  type RequestContext,
  type Write,
  Writes,
} from '@assay/platform';
import type { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DatasetsService } from '../datasets/datasets.service';
import { identityOf, leaseEndOf } from '../items/item-view';
import { ItemsService } from '../items/items.service';
import { type ObstacleTo, Training } from '../training/training';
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

async function shortfallOf(
  write: Write,
  { dataset, itemId }: ClaimRequest,
  obstacle: Problem | undefined,
): Promise<Shortfall> {
  if (obstacle) return obstacle.status === 403 ? 'training_required' : 'training_unknown';
  return itemId ? 'item_unavailable' : explainShortfall(write, dataset);
}

@Injectable()
export class ClaimsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
    private readonly items: ItemsService,
    private readonly training: Training,
    clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('release lapsed claims', 1000, (job) =>
      database.run(job, (db) => releaseLapsed(db, clock.now())),
    );
  }

  async mine(ctx: RequestContext): Promise<AssignmentSummary[]> {
    const held = await this.database.run(ctx, (db) => findHeld(db, ctx.tenantId, ctx.subject));
    return held.map(summaryOf);
  }

  claim(ctx: RequestContext, request: ClaimRequest): Promise<ClaimResult> {
    return this.training.check(ctx, (obstacleTo) =>
      this.writes.run(ctx, (write) => this.take(write, request, obstacleTo)),
    );
  }

  private async take(
    write: Write,
    request: ClaimRequest,
    obstacleTo: ObstacleTo,
  ): Promise<ClaimResult> {
    const { db, tenantId, now } = write;
    const { dataset, itemId } = request;
    if (itemId) {
      if (!dataset) throw invalidBody([{ field: 'dataset', error: 'is required with itemId' }]);
      await this.items.at(db, tenantId, { dataset, id: itemId });
    }
    // The job may be a second behind, and nobody should hear that a lapsed claim is still held.
    await releaseLapsed(db, now, tenantId);
    const offers = dataset
      ? [await this.datasets.named(db, tenantId, dataset)]
      : await findOffers(write);

    const requested = itemId ? 1 : request.limit;
    const items: Held[] = [];
    let obstacle: Problem | undefined;
    for (const offer of offers) {
      // A dataset that the caller is not trained for does not keep them from the others.
      const untrained = obstacleTo(offer.requiredCourseId);
      if (untrained) obstacle ??= untrained;
      else items.push(...(await claimItems(write, offer, requested - items.length, itemId)));
      if (items.length === requested) break;
    }
    if (obstacle && items.length === 0) throw obstacle;

    const result = { assigned: items.map(summaryOf), requested, assignedCount: items.length };
    if (items.length === requested) return result;
    const reason = await shortfallOf(write, request, obstacle);
    return { ...result, reason, message: SHORTFALLS[reason] };
  }
}
