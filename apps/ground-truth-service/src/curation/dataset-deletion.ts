import { execute, type RequestContext, sql, type Write, Writes } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { datasetEtag, DatasetsService } from '../datasets/datasets.service';
import { lockArrivals } from '../items/items.queries';

@Injectable()
export class DatasetDeletion {
  constructor(
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
  ) {}

  delete(ctx: RequestContext, name: string): Promise<void> {
    return this.writes.run(
      { ...ctx, ifNoneMatch: undefined },
      (write) => this.remove(write, name),
      { heavy: true },
    );
  }

  /** Every table that is not named here follows an item, a snapshot or the dataset by its foreign key. */
  private async remove({ db, tenantId, checkVersion, audit }: Write, name: string): Promise<void> {
    // Not FOR UPDATE: a reviewer who holds an item may yet refer to the row, and would deadlock.
    const dataset = await this.datasets.named(db, tenantId, name, { mode: 'for_no_key_update' });
    checkVersion('dataset', datasetEtag(dataset));
    const { key } = dataset;
    await lockArrivals(db, key);
    const items = await execute(db, sql`DELETE FROM items WHERE dataset_key = ${key}`);
    await execute(db, sql`DELETE FROM refusals WHERE dataset_key = ${key}`);
    await execute(
      db,
      sql`DELETE FROM snapshot_items WHERE snapshot_key = ANY(ARRAY(SELECT key FROM snapshots WHERE dataset_key = ${key}))`,
    );
    const snapshots = await execute(db, sql`DELETE FROM snapshots WHERE dataset_key = ${key}`);
    await execute(db, sql`DELETE FROM datasets WHERE key = ${key}`);
    await audit({ action: 'dataset.deleted', subjectId: name, details: { items, snapshots } });
  }
}
