import type { Caller } from '@assay/auth';
import { invalidBody, type PageQuery } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { getById, pageById, withoutTenant } from '../api/by-id';
import { audit } from '../audit/audit-entry.entity';
import { changesBetween } from '../audit/changes';
import { queueReview } from '../roster/roster-tasks.queries';
import type { Command } from '../writes/command';
import { Writes } from '../writes/writes';
import type { OrgUnitInput, OrgUnitPage, OrgUnitView } from './directory.dto';
import { OrgUnit } from './directory.entities';
import { saveOrgUnit, withDescendants } from './org-units.queries';

@Injectable()
export class OrgUnitsService {
  constructor(
    private readonly db: DataSource,
    private readonly writes: Writes,
  ) {}

  list({ tenantId }: Caller, query: PageQuery): Promise<OrgUnitPage> {
    return pageById(this.db.manager, OrgUnit, tenantId, query);
  }

  async get({ tenantId }: Caller, id: string): Promise<OrgUnitView> {
    return withoutTenant(await getById(this.db.manager, OrgUnit, { tenantId, id }, 'org unit'));
  }

  put(command: Command, id: string, input: OrgUnitInput): Promise<OrgUnitView> {
    const unit = { id, name: null, parentId: null, ...input };
    return this.writes.run(command, async (write) => {
      const { db, tenantId } = write;
      if (unit.parentId && (await withDescendants(db, tenantId, [id])).includes(unit.parentId)) {
        const error = `would make a cycle: "${unit.parentId}" is "${id}" or lies below it`;
        throw invalidBody([{ field: 'parentId', error }]);
      }
      const before = await db.findOneBy(OrgUnit, { tenantId, id });
      const changes = changesBetween<OrgUnitView>(before, unit);
      if (changes) {
        await saveOrgUnit(write, unit);
        await audit(write, 'org_unit.saved', id, { changes });
        if (changes.parentId) await queueReview(write);
      }
      return unit;
    });
  }
}
