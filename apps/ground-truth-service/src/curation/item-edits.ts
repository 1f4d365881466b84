import { type RequestContext, versionsIn, type Write, Writes } from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { Verdicts } from '../capture/verdicts';
import { DatasetsService } from '../datasets/datasets.service';
import { isStale, viewOf } from '../items/item-view';
import type { GroundTruthSummary } from '../items/items.dto';
import { type Address, ItemsService } from '../items/items.service';
import { RefusalsService } from '../refusals/refusals.service';
import type { ItemEdit } from './curation.dto';

@Injectable()
export class ItemEdits {
  constructor(
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
    private readonly items: ItemsService,
    private readonly verdicts: Verdicts,
    private readonly refusals: RefusalsService,
  ) {}

  async edit(ctx: RequestContext, address: Address, edit: ItemEdit): Promise<GroundTruthSummary> {
    // On the heavy pool, since it waits for a snapshot that is being made.
    const result = await this.writes.run(
      { ...ctx, ifNoneMatch: undefined },
      (write) => this.apply(ctx, write, address, edit),
      { heavy: true },
    );
    if (result instanceof Problem) throw result;
    return result;
  }

  /** Returns a refusal instead of throwing it, so that its record is committed. */
  private async apply(ctx: RequestContext, write: Write, address: Address, edit: ItemEdit) {
    const { db, tenantId } = write;
    await this.datasets.named(db, tenantId, address.dataset, { mode: 'for_no_key_update' });
    const item = await this.items.at(db, tenantId, address, { lock: true });
    if (versionsIn(ctx.ifMatch).length === 0)
      return this.refusals.record(ctx, write, item, 'IF_MATCH_REQUIRED');
    if (isStale(write, item)) return this.refusals.record(ctx, write, item, 'ETAG_MISMATCH');
    const { datasetKey, id } = item;
    const changed = await this.items.patch(write, datasetKey, [{ ...edit, id }], 'edited');
    await this.verdicts.publishPatched(write, datasetKey, changed);
    return viewOf(await this.items.at(db, tenantId, address));
  }
}
