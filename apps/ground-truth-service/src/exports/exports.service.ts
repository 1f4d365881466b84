import { Readable } from 'node:stream';
import { Database, type RequestContext } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DatasetsService } from '../datasets/datasets.service';
import { Item } from '../items/item.entity';
import { approvedItems, readPage } from './approved-items';
import type { ExportQuery } from './exports.dto';
import { FORMATS } from './formats';
import { Snapshot } from './snapshot.entity';

export interface Download {
  headers: Record<string, string | number>;
  body: Readable;
}

/** The plain name is for clients that do not read the encoded one (RFC 6266). */
const attachment = (name: string): string =>
  `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encodeURIComponent(name)}`;

@Injectable()
export class ExportsService {
  constructor(
    private readonly database: Database,
    private readonly datasets: DatasetsService,
  ) {}

  async export(ctx: RequestContext, dataset: string, query: ExportQuery): Promise<Download> {
    // On the heavy pool even for a snapshot, so that a 429 comes before the headers go out.
    const { count, erased, ...selection } = await this.database.heavy(ctx, (db) =>
      this.select(db, ctx.tenantId, dataset, query.snapshot),
    );
    // A connection for each page, so that a slow download holds none.
    const items = approvedItems((seq) =>
      this.database.heavy(ctx, (db) => readPage(db, selection, seq)),
    );
    const format = FORMATS[query.format];
    return {
      headers: {
        'content-type': format.type,
        'content-disposition': attachment(
          `${dataset}${query.snapshot ? `-${query.snapshot}` : ''}.${format.extension}`,
        ),
        'x-item-count': count,
        'x-erased-count': erased,
      },
      body: Readable.from(format.write(items), { objectMode: false }),
    };
  }

  private async select(db: EntityManager, tenantId: string, dataset: string, name?: string) {
    const { key: datasetKey } = await this.datasets.named(db, tenantId, dataset);
    if (!name) {
      const count = await db.countBy(Item, { datasetKey, status: 'approved' });
      return { datasetKey, count, erased: 0 };
    }
    const snapshot = await db.findOneBy(Snapshot, { datasetKey, name });
    if (!snapshot) throw notFound(`The dataset "${dataset}" has no snapshot "${name}"`);
    const { key: snapshotKey, itemCount, erasedCount: erased } = snapshot;
    return { datasetKey, snapshotKey, count: itemCount - erased, erased };
  }
}
