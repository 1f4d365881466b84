import { createHash } from 'node:crypto';
import {
  Database,
  execute,
  isSerial,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  sql,
  toPage,
  violatedUniqueConstraint,
  type Write,
  Writes,
} from '@assay/platform';
import { conflict } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { type EntityManager, Raw } from 'typeorm';
import { DatasetsService } from '../datasets/datasets.service';
import type { Item } from '../items/item.entity';
import { approvedItems, readPage } from './approved-items';
import { FORMATS } from './formats';
import { Snapshot } from './snapshot.entity';
import type { SnapshotView } from './snapshots.dto';

const viewOf = ({ key, datasetKey, createdAt, ...snapshot }: Snapshot): SnapshotView => ({
  ...snapshot,
  createdAt: createdAt.toISOString(),
});

async function fill(db: EntityManager, { key: snapshotKey, datasetKey }: Snapshot) {
  // One statement, so the copy is of one moment however many reviewers are at work.
  const itemCount = await execute(
    db,
    sql`INSERT INTO snapshot_items (snapshot_key, seq, id, answer)
        SELECT ${snapshotKey}, seq, id, answer FROM items WHERE status = 'approved' AND dataset_key = ${datasetKey}`,
  );
  const hash = createHash('sha256');
  const items = approvedItems((seq) => readPage(db, { datasetKey, snapshotKey }, seq));
  for await (const text of FORMATS.jsonl.write(items, {})) hash.update(text);
  return { itemCount, contentHash: hash.digest('hex') };
}

@Injectable()
export class SnapshotsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
  ) {}

  async create(ctx: RequestContext, dataset: string, name: string): Promise<SnapshotView> {
    try {
      return await this.writes.run(ctx, (write) => this.make(write, dataset, name), {
        heavy: true,
      });
    } catch (error) {
      if (violatedUniqueConstraint(error) !== 'snapshots_name') throw error;
      throw conflict(`The dataset already has a snapshot "${name}", and a snapshot never changes`);
    }
  }

  async list(ctx: RequestContext, dataset: string, query: PageQuery): Promise<Page<SnapshotView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const snapshots = await this.database.run(ctx, async (db) =>
      db.find(Snapshot, {
        where: {
          datasetKey: (await this.datasets.named(db, ctx.tenantId, dataset)).key,
          // A client can put a number in the cursor that is too large for an integer.
          ...(before && { key: Raw((key) => `${key} < CAST(:before AS bigint)`, { before }) }),
        },
        order: { key: 'DESC' },
        take: query.limit + 1,
      }),
    );
    return toPage(snapshots, query, ({ key }) => [String(key)], viewOf);
  }

  /** Takes erased items out of the snapshots, which keep count of them. */
  async erase(db: EntityManager, items: Pick<Item, 'datasetKey' | 'seq'>[]): Promise<void> {
    if (items.length === 0) return;
    await execute(
      db,
      sql`WITH copies AS (
            DELETE FROM snapshot_items USING snapshots,
              unnest(${items.map(({ datasetKey }) => datasetKey)}::integer[], ${items.map(({ seq }) => seq)}::bigint[]) AS erased (dataset_key, seq)
            WHERE snapshots.dataset_key = erased.dataset_key AND snapshot_key = snapshots.key AND snapshot_items.seq = erased.seq
            RETURNING snapshot_key)
          UPDATE snapshots SET erased_count = erased_count + lost.count
          FROM (SELECT snapshot_key, count(*) FROM copies GROUP BY 1) AS lost WHERE key = lost.snapshot_key`,
    );
  }

  private async make({ db, tenantId, actor, now, audit }: Write, dataset: string, name: string) {
    // The lock holds off an erasure, which could not yet see this copy to erase from it.
    const { key } = await this.datasets.named(db, tenantId, dataset, { mode: 'pessimistic_read' });
    const snapshot = await db.save(Snapshot, {
      datasetKey: key,
      name,
      itemCount: 0,
      erasedCount: 0,
      contentHash: '',
      createdBy: actor,
      createdAt: now,
    });
    const filled = await fill(db, snapshot);
    await db.update(Snapshot, { key: snapshot.key }, filled);
    await audit({ action: 'snapshot.created', subjectId: dataset, details: { name, ...filled } });
    return viewOf({ ...snapshot, ...filled });
  }
}
