import { Readable } from 'node:stream';
import type { Caller } from '@assay/auth';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { getDataset } from '../datasets/datasets.queries';
import { Snapshot } from '../snapshots/snapshot.entity';
import { approvedItems, countApproved } from './approved-items';
import type { ExportQuery } from './exports.dto';
import { FORMATS } from './formats';

export interface Download {
  headers: Record<string, string | number>;
  body: Readable;
}

/** The plain name is for clients that do not read the encoded one (RFC 6266). */
const attachment = (name: string): string =>
  `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encodeURIComponent(name)}`;

@Injectable()
export class ExportsService {
  constructor(private readonly db: DataSource) {}

  async export({ tenantId }: Caller, dataset: string, query: ExportQuery): Promise<Download> {
    const { manager } = this.db;
    const { key: datasetKey } = await getDataset(manager, tenantId, dataset);
    const snapshot = query.snapshot
      ? await manager.findOneBy(Snapshot, { datasetKey, name: query.snapshot })
      : null;
    if (query.snapshot && !snapshot)
      throw notFound(`The dataset "${dataset}" has no snapshot "${query.snapshot}"`);

    const format = FORMATS[query.format];
    const items = approvedItems(manager, { datasetKey, snapshotKey: snapshot?.key });
    return {
      headers: {
        'content-type': format.type,
        'content-disposition': attachment(
          `${dataset}${snapshot ? `-${snapshot.name}` : ''}.${format.extension}`,
        ),
        'x-item-count': snapshot
          ? snapshot.itemCount - snapshot.erasedCount
          : await countApproved(manager, datasetKey),
        'x-erased-count': snapshot?.erasedCount ?? 0,
      },
      body: Readable.from(format.write(items), { objectMode: false }),
    };
  }
}
