import type { Caller } from '@assay/auth';
import {
  Clock,
  isSerial,
  Logger,
  type Page,
  type PageQuery,
  readCursor,
  toPage,
  type Trace,
} from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, LessThan } from 'typeorm';
import { getDataset } from '../datasets/datasets.queries';
import { etagOf } from '../items/etag';
import type { Head } from '../items/item';
import { Refusal, type RefusalCode, REFUSALS } from './refusal.entity';
import type { RefusalView } from './refusals.dto';

const UNASSIGNED = 'Item is not assigned to anyone: it has been reviewed, or the claim has lapsed.';

@Injectable()
export class RefusalsService {
  constructor(
    private readonly db: DataSource,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  /** Audits a refusal, and returns the error to answer with. */
  async record(
    code: RefusalCode,
    item: Head,
    caller: Caller,
    { requestId }: Trace,
  ): Promise<Problem> {
    const entry = { code, requestId, itemId: item.id, userId: caller.subject };
    this.logger.warn({ ...entry, dataset: item.dataset, tenant: caller.tenantId }, 'write refused');
    await this.db.manager.insert(Refusal, {
      ...entry,
      datasetKey: item.datasetKey,
      at: this.clock.now(),
    });

    const { status, message } = REFUSALS[code];
    const isUnassigned = code === 'ASSIGNMENT_OWNERSHIP' && item.assignedTo === null;
    return new Problem(status, code.toLowerCase(), isUnassigned ? UNASSIGNED : message, {
      headers: status === 412 ? { etag: etagOf(item) } : {},
    });
  }

  async list({ tenantId }: Caller, dataset: string, query: PageQuery): Promise<Page<RefusalView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const { key: datasetKey } = await getDataset(this.db.manager, tenantId, dataset);
    const refusals = await this.db.manager.find(Refusal, {
      where: { datasetKey, ...(before && { key: LessThan(before) }) },
      order: { key: 'DESC' },
      take: query.limit + 1,
    });
    return toPage(
      refusals,
      query,
      ({ key }) => [key],
      ({ key, datasetKey, at, ...entry }) => ({ dataset, ...entry, at: at.toISOString() }),
    );
  }
}
