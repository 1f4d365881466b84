import {
  AuditLog,
  Database,
  isSerial,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { getExperiment } from '../experiments.queries';
import type { HistoryRecord } from './changes';
import { HistoryEntry } from './history-entry.entity';
import type { HistoryEntryView } from './history.dto';

@Injectable()
export class HistoryService {
  constructor(
    private readonly database: Database,
    auditLog: AuditLog,
  ) {
    auditLog.storeWith('experiment', ({ db, now, actor }, { details }: HistoryRecord) =>
      db.insert(HistoryEntry, { ...details, at: now, actor, changes: details.changes as object[] }),
    );
  }

  async list(ctx: RequestContext, name: string, query: PageQuery): Promise<Page<HistoryEntryView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const entries = await this.database.run(ctx, async (db) => {
      const { key } = await getExperiment(db, ctx.tenantId, name);
      return db.find(HistoryEntry, {
        where: { experimentKey: key, ...(before && { id: LessThan(before) }) },
        order: { id: 'DESC' },
        take: query.limit + 1,
      });
    });
    return toPage(
      entries,
      query,
      ({ id }) => [id],
      ({ id, experimentKey, at, ...entry }) => ({ at: at.toISOString(), ...entry }),
    );
  }
}
