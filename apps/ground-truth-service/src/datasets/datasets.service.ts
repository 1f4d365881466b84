import { type Caller, hasRole } from '@assay/auth';
import { conditionErrors } from '@assay/conditions';
import {
  anyText,
  Clock,
  invalidBody,
  type Page,
  type PageQuery,
  readCursor,
  toPage,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, MoreThan } from 'typeorm';
import { Dataset } from './dataset.entity';
import type { DatasetChange, DatasetView } from './datasets.dto';
import { ensureDataset, getDataset, tallyItems } from './datasets.queries';
import { progressOf, type Tally } from './progress';

function viewOf(dataset: Dataset, tallies: Tally[], caller: Caller): DatasetView {
  const { key, tenantId, capture, createdAt, ...settings } = dataset;
  return {
    ...settings,
    // A condition can name a variant, and reviewers judge blind.
    ...(hasRole(caller, 'curator') && { capture }),
    ...progressOf(tallies.filter(({ datasetKey }) => datasetKey === key)),
    createdAt: createdAt.toISOString(),
  };
}

@Injectable()
export class DatasetsService {
  constructor(
    private readonly db: DataSource,
    private readonly clock: Clock,
  ) {}

  async list(caller: Caller, query: PageQuery): Promise<Page<DatasetView>> {
    const [after = ''] = readCursor(query, anyText) ?? [];
    const datasets = await this.db.manager.find(Dataset, {
      where: { tenantId: caller.tenantId, name: MoreThan(after) },
      order: { name: 'ASC' },
      take: query.limit + 1,
    });
    const tallies = await tallyItems(
      this.db.manager,
      datasets.map(({ key }) => key),
    );
    return toPage(
      datasets,
      query,
      ({ name }) => [name],
      (dataset) => viewOf(dataset, tallies, caller),
    );
  }

  async get(caller: Caller, name: string): Promise<DatasetView> {
    const dataset = await getDataset(this.db.manager, caller.tenantId, name);
    return viewOf(dataset, await tallyItems(this.db.manager, [dataset.key]), caller);
  }

  async put(caller: Caller, name: string, change: DatasetChange): Promise<DatasetView> {
    const errors = conditionErrors(change.capture?.condition ?? {});
    if (errors.length > 0)
      throw invalidBody(errors.map((error) => ({ field: 'capture.condition', error })));

    await this.db.transaction(async (manager) => {
      const { key } = await ensureDataset(manager, caller.tenantId, name, this.clock.now());
      await manager.save(Dataset, { key, ...change });
    });
    return this.get(caller, name);
  }
}
