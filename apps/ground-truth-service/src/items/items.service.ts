import { type Caller, hasRole } from '@assay/auth';
import { isSerial, type Page, type PageQuery, readCursor, toPage } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { findOrigin } from '../capture/origins.queries';
import { getDataset } from '../datasets/datasets.queries';
import { findUnsavedAnswer } from '../refusals/unsaved-answers.queries';
import { viewOf } from './item-view';
import type { GroundTruthDetail, GroundTruthSummary, ItemQuery, RevisionView } from './items.dto';
import { type Address, findItems, findRevisions, getItem } from './items.queries';

@Injectable()
export class ItemsService {
  constructor(private readonly db: DataSource) {}

  async list({ tenantId }: Caller, query: ItemQuery): Promise<Page<GroundTruthSummary>> {
    const [after = '0'] = readCursor(query, isSerial) ?? [];
    if (query.dataset) await getDataset(this.db.manager, tenantId, query.dataset);
    const items = await findItems(this.db.manager, tenantId, query, after);
    const limit = items.at(-1)?.fits === false ? items.length - 1 : query.limit;
    const { data, pagination } = toPage(items, { limit }, ({ seq }) => [seq], viewOf);
    return { data, pagination: { ...pagination, limit: query.limit } };
  }

  async get(caller: Caller, address: Address): Promise<GroundTruthDetail> {
    const { manager } = this.db;
    const item = await getItem(manager, caller.tenantId, address);
    return {
      ...viewOf(item),
      unsavedAnswer: await findUnsavedAnswer(manager, item, caller.subject),
      origin: hasRole(caller, 'curator') ? await findOrigin(manager, item) : undefined,
    };
  }

  async revisions(
    { tenantId }: Caller,
    address: Address,
    query: PageQuery,
  ): Promise<Page<RevisionView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const item = await getItem(this.db.manager, tenantId, address);
    return toPage(
      await findRevisions(this.db.manager, item, before, query.limit + 1),
      query,
      ({ version }) => [String(version)],
      (revision) => ({ ...revision, at: revision.at.toISOString() }),
    );
  }
}
