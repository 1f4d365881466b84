import {
  Database,
  isSerial,
  Logger,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
  type Write,
} from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { DatasetsService } from '../datasets/datasets.service';
import { itemEtag } from '../items/item-view';
import type { Item } from '../items/item.entity';
import { Refusal, type RefusalCode, REFUSALS } from './refusal.entity';
import type { RefusalView } from './refusals.dto';

const UNASSIGNED = 'Item is not assigned to anyone: it has been reviewed, or the claim has lapsed.';

const messageFor = (code: RefusalCode, { assignedTo }: Item) =>
  code === 'ASSIGNMENT_OWNERSHIP' && assignedTo === null ? UNASSIGNED : REFUSALS[code].message;

@Injectable()
export class RefusalsService {
  constructor(
    private readonly database: Database,
    private readonly datasets: DatasetsService,
    private readonly logger: Logger,
  ) {}

  /** Returns the error to answer with once the write has ended. Throwing it sooner undoes the record. */
  async record(
    ctx: RequestContext,
    { db, now }: Write,
    item: Item,
    code: RefusalCode,
    message = messageFor(code, item),
  ): Promise<Problem> {
    const entry = { code, requestId: ctx.trace.requestId, itemId: item.id, userId: ctx.subject };
    if (!ctx.dryRun)
      this.logger.warn(
        { ...entry, dataset: item.dataset.name, tenant: ctx.tenantId },
        'write refused',
      );
    await db.insert(Refusal, { ...entry, datasetKey: item.datasetKey, at: now });

    const { status } = REFUSALS[code];
    return new Problem(status, code.toLowerCase(), message, {
      headers: status === 412 ? { etag: itemEtag(item) } : {},
    });
  }

  async list(ctx: RequestContext, dataset: string, query: PageQuery): Promise<Page<RefusalView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const refusals = await this.database.run(ctx, async (db) => {
      const { key: datasetKey } = await this.datasets.named(db, ctx.tenantId, dataset);
      return db.find(Refusal, {
        where: { datasetKey, ...(before && { key: LessThan(before) }) },
        order: { key: 'DESC' },
        take: query.limit + 1,
      });
    });
    return toPage(
      refusals,
      query,
      ({ key }) => [key],
      ({ key, datasetKey, at, ...entry }) => ({ dataset, ...entry, at: at.toISOString() }),
    );
  }
}
