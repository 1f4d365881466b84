import type { Caller } from '@assay/auth';
import { isSerial, type Page, type PageQuery, readCursor, toPage } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, LessThan } from 'typeorm';
import { getExperiment } from '../experiments/experiments.queries';
import { HistoryEntry } from './history-entry.entity';
import type { HistoryEntryView } from './history.dto';

@Injectable()
export class HistoryService {
  constructor(private readonly db: DataSource) {}

  async list(
    { tenantId }: Caller,
    name: string,
    query: PageQuery,
  ): Promise<Page<HistoryEntryView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const { key } = await getExperiment(this.db.manager, tenantId, name);
    const entries = await this.db.manager.find(HistoryEntry, {
      where: { experimentKey: key, ...(before && { id: LessThan(before) }) },
      order: { id: 'DESC' },
      take: query.limit + 1,
    });
    return toPage(
      entries,
      query,
      ({ id }) => [id],
      ({ id, experimentKey, at, ...entry }) => ({ at: at.toISOString(), ...entry }),
    );
  }
}
