import {
  AuditEntry,
  Database,
  isSerial,
  type Page,
  readCursor,
  type RequestContext,
  toPage,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import type { AuditEntryView, AuditQuery } from './audit.dto';

@Injectable()
export class AuditService {
  constructor(private readonly database: Database) {}

  async list(ctx: RequestContext, query: AuditQuery): Promise<Page<AuditEntryView>> {
    const { cursor, limit, ...filters } = query;
    const [before] = readCursor({ cursor }, isSerial) ?? [];
    const entries = await this.database.run(ctx, (db) =>
      db.find(AuditEntry, {
        where: { ...filters, tenantId: ctx.tenantId, ...(before && { id: LessThan(before) }) },
        order: { id: 'DESC' },
        take: limit + 1,
      }),
    );
    return toPage(
      entries,
      query,
      ({ id }) => [id],
      ({ tenantId, at, ...entry }) => ({ ...entry, at: at.toISOString() }),
    );
  }
}
