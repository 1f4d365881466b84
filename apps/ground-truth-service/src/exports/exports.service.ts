import { Readable } from 'node:stream';
import { Database, type RequestContext } from '@assay/platform';
import { invalid, notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Dataset } from '../datasets/dataset.entity';
import { DatasetsService } from '../datasets/datasets.service';
import { Item } from '../items/item.entity';
import { approvedItems, hasMoreAnswers, readPage, type Selection } from './approved-items';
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

/** Breaks the download off if its dataset is gone, so that a part cannot pass for the whole. */
async function pageOrBreak(db: EntityManager, selection: Selection, afterSeq: string) {
  const page = await readPage(db, selection, afterSeq);
  if (page.length > 0 || (await db.existsBy(Dataset, { key: selection.datasetKey }))) return page;
  throw notFound('The dataset was deleted during its export');
}

@Injectable()
export class ExportsService {
  constructor(
    private readonly database: Database,
    private readonly datasets: DatasetsService,
  ) {}

  async export(ctx: RequestContext, dataset: string, query: ExportQuery): Promise<Download> {
    if (query.assert && query.format !== 'promptfoo')
      throw invalid('The option assert is for the format promptfoo only');
    // On the heavy pool even for a snapshot, so that a 429 comes before the headers go out.
    const { count, erased, ...selection } = await this.database.heavy(ctx, (db) =>
      this.select(db, ctx.tenantId, dataset, query.snapshot),
    );
    // A connection for each page, so that a slow download holds none.
    const items = approvedItems((seq) =>
      this.database.heavy(ctx, (db) => pageOrBreak(db, selection, seq)),
    );
    const options = {
      assertion: query.assert,
      hasMoreAnswers:
        query.format === 'csv' &&
        (await this.database.heavy(ctx, (db) => hasMoreAnswers(db, selection))),
    };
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
      body: Readable.from(format.write(items, options), { objectMode: false }),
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
