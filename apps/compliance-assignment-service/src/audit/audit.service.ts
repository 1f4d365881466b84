import type { Caller } from '@assay/auth';
import { isSerial, type Page, readCursor, toPage } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, LessThan } from 'typeorm';
import { AuditEntry } from './audit-entry.entity';
import type { AuditEntryView, AuditQuery } from './audit.dto';

@Injectable()
export class AuditService {
  constructor(private readonly db: DataSource) {}

  async list({ tenantId }: Caller, query: AuditQuery): Promise<Page<AuditEntryView>> {
    const { cursor, limit, ...filters } = query;
    const [before] = readCursor({ cursor }, isSerial) ?? [];
    const entries = await this.db.manager.find(AuditEntry, {
      where: { ...filters, tenantId, ...(before && { id: LessThan(before) }) },
      order: { id: 'DESC' },
      take: limit + 1,
    });
    return toPage(
      entries,
      query,
      ({ id }) => [id],
      ({ tenantId, at, ...entry }) => ({ ...entry, at: at.toISOString() }),
    );
  }
}
