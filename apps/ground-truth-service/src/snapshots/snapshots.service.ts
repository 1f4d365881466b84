import { createHash } from 'node:crypto';
import type { Caller } from '@assay/auth';
import {
  Clock,
  isSerial,
  type Page,
  type PageQuery,
  readCursor,
  toPage,
  violatedUniqueConstraint,
} from '@assay/platform';
import { conflict } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, Raw } from 'typeorm';
import { getDataset } from '../datasets/datasets.queries';
import { approvedItems } from '../exports/approved-items';
import { FORMATS } from '../exports/formats';
import { Snapshot } from './snapshot.entity';
import type { SnapshotView } from './snapshots.dto';

const viewOf = ({ key, datasetKey, createdAt, ...snapshot }: Snapshot): SnapshotView => ({
  ...snapshot,
  createdAt: createdAt.toISOString(),
});

async function fill(db: EntityManager, { key: snapshotKey, datasetKey }: Snapshot) {
  // One statement, so the copy is of one moment however many reviewers are at work.
  const [copied] = await db.query<{ count: string }[]>(
    `WITH copied AS (
       INSERT INTO snapshot_items SELECT $1, seq, id, answer FROM items
       WHERE status = 'approved' AND dataset_key = $2 RETURNING 1)
     SELECT count(*) FROM copied`,
    [snapshotKey, datasetKey],
  );
  const hash = createHash('sha256');
  for await (const text of FORMATS.jsonl.write(approvedItems(db, { datasetKey, snapshotKey })))
    hash.update(text);
  return { itemCount: Number(copied?.count), contentHash: hash.digest('hex') };
}

@Injectable()
export class SnapshotsService {
  constructor(
    private readonly db: DataSource,
    private readonly clock: Clock,
  ) {}

  async create(
    { tenantId, subject }: Caller,
    dataset: string,
    name: string,
  ): Promise<SnapshotView> {
    try {
      return await this.db.transaction(async (manager) => {
        const { key: datasetKey } = await getDataset(manager, tenantId, dataset);
        // Holds off an erasure, which could not yet see this copy to erase from it.
        await manager.query('SELECT FROM datasets WHERE key = $1 FOR SHARE', [datasetKey]);
        const snapshot = await manager.save(Snapshot, {
          datasetKey,
          name,
          itemCount: 0,
          erasedCount: 0,
          contentHash: '',
          createdBy: subject,
          createdAt: this.clock.now(),
        });
        return viewOf(
          await manager.save(Snapshot, { ...snapshot, ...(await fill(manager, snapshot)) }),
        );
      });
    } catch (error) {
      if (violatedUniqueConstraint(error) !== 'snapshots_name') throw error;
      throw conflict(`The dataset already has a snapshot "${name}", and a snapshot never changes`);
    }
  }

  async list({ tenantId }: Caller, dataset: string, query: PageQuery): Promise<Page<SnapshotView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const { key: datasetKey } = await getDataset(this.db.manager, tenantId, dataset);
    const snapshots = await this.db.manager.find(Snapshot, {
      // A client can put a number in the cursor that is too large for an integer.
      where: {
        datasetKey,
        ...(before && { key: Raw((key) => `${key} < CAST(:before AS bigint)`, { before }) }),
      },
      order: { key: 'DESC' },
      take: query.limit + 1,
    });
    return toPage(snapshots, query, ({ key }) => [String(key)], viewOf);
  }
}
