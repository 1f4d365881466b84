import { setImmediate as nextTurn } from 'node:timers/promises';
import { type RequestContext, TenantQueue } from '@assay/platform';
import { rateLimited } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { AssignmentStore } from './assignment-store';
import { type Batch, writeBatchResponse } from './assignment-wire';
import { AssignmentsService, type Outcome, type Pending } from './assignments.service';
import { refuseLargeAnswer } from './batch-size';
import { Catalog } from './catalog';
import type { Unit } from './eligibility';

/**
 * A batch is worked off in slices, and other requests are served between them. A slice ends at so
 * many claims, which bounds how long its locks are held, or after so long, as targeting can be slow.
 */
const SLICE = { claims: 1000, ms: 5 };

/** Each waiting batch holds its body in memory. */
const MAX_WAITING = 32;

@Injectable()
export class BatchesService {
  /** The smallest pool has five connections, so some are always left for single requests. */
  private readonly queue = new TenantQueue({ total: 3, perTenant: 2 });

  constructor(
    private readonly assignments: AssignmentsService,
    private readonly catalog: Catalog,
    private readonly store: AssignmentStore,
  ) {}

  /** Gives the answer as JSON. `charge` is called once nothing else stands in the batch's way. */
  async answer(ctx: RequestContext, batch: Batch, charge: () => void): Promise<string> {
    const { tenantId, signal } = ctx;
    refuseLargeAnswer(batch, await this.catalog.of(tenantId));
    if (this.queue.waiting(tenantId) >= MAX_WAITING)
      throw rateLimited(`${MAX_WAITING} batches of this tenant are waiting already`, 1);
    charge();
    return this.queue.run(tenantId, () => this.workOff(ctx, batch), signal);
  }

  private async workOff(ctx: RequestContext, batch: Batch): Promise<string> {
    const outcomes: Outcome[][] = [];
    while (outcomes.length < batch.units.length) {
      await nextTurn();
      ctx.signal.throwIfAborted();
      const rest = batch.units.slice(outcomes.length);
      outcomes.push(...(await this.assignSlice(ctx.tenantId, rest, batch.names)));
    }
    const prompts = batch.includePrompts
      ? await this.assignments.promptsOf(ctx.tenantId, outcomes.flat())
      : undefined;
    return writeBatchResponse(batch, outcomes, prompts);
  }

  /** The outcomes of as many of the first units as fit a slice, and of at least one. */
  private async assignSlice(
    tenantId: string,
    units: Unit[],
    names: string[],
  ): Promise<Outcome[][]> {
    const known = await this.catalog.of(tenantId);
    const experiments = names.map((name) => known.get(name));
    const until = performance.now() + SLICE.ms;
    const rows: Outcome[][] = [];
    const open: { pending: Pending; row: Outcome[]; column: number }[] = [];
    for (const unit of units) {
      const row: Outcome[] = [];
      experiments.forEach((experiment, column) => {
        const step = this.assignments.prepare(experiment, unit);
        if (typeof step === 'object' && 'claim' in step) open.push({ pending: step, row, column });
        else row[column] = step;
      });
      rows.push(row);
      if (open.length >= SLICE.claims || performance.now() > until) break;
    }

    const held = await this.store.claimInOrder(open.map(({ pending }) => pending.claim));
    for (const [index, { pending, row, column }] of open.entries()) {
      const outcome = this.assignments.conclude(pending, held[index]);
      row[column] = outcome instanceof Promise ? await outcome : outcome;
    }
    return rows;
  }
}
