import { isUuid } from '@assay/config-validation';
import {
  Database,
  isSerial,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
  type Write,
  Writes,
} from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { DatasetsService } from '../datasets/datasets.service';
import { Import } from './import.entity';
import type { ImportView, UndoneImport } from './imports.dto';
import { addToImport, deleteUntouched } from './imports.queries';

const viewOf = ({ id, key, datasetKey, createdAt, ...rest }: Import): ImportView => ({
  importId: id,
  ...rest,
  createdAt: createdAt.toISOString(),
});

@Injectable()
export class PastImports {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
  ) {}

  async list(ctx: RequestContext, dataset: string, query: PageQuery): Promise<Page<ImportView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const imports = await this.database.run(ctx, async (db) => {
      const { key: datasetKey } = await this.datasets.named(db, ctx.tenantId, dataset);
      const where = { datasetKey, ...(before && { key: LessThan(before) }) };
      return db.find(Import, { where, order: { key: 'DESC' }, take: query.limit + 1 });
    });
    return toPage(imports, query, ({ key }) => [key], viewOf);
  }

  undo(ctx: RequestContext, dataset: string, id: string): Promise<UndoneImport> {
    return this.writes.run(ctx, (write) => this.remove(write, dataset, id), { heavy: true });
  }

  private async remove({ db, tenantId, audit }: Write, dataset: string, id: string) {
    // The lock waits for a snapshot, whose copies this transaction could not yet see.
    const { key } = await this.datasets.named(db, tenantId, dataset, { mode: 'for_no_key_update' });
    const made = isUuid(id) ? await db.findOneBy(Import, { id, datasetKey: key }) : null;
    if (!made) throw notFound(`The dataset "${dataset}" has no import "${id}"`);
    const removed = await deleteUntouched(db, made);
    await addToImport(db, id, { removed });
    const total = await db.findOneByOrFail(Import, { id });
    const result = { removed, kept: total.imported - total.removed };
    await audit({
      action: 'import.undone',
      subjectId: dataset,
      details: { importId: made.id, ...result },
    });
    return result;
  }
}
