import {
  changesBetween,
  Database,
  etagOf,
  invalidBody,
  type PageQuery,
  type RequestContext,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { findById, getById, pageById, withEtag } from './by-id';
import { DirectoryChanges } from './directory-changes';
import type { OrgUnitInput, OrgUnitPage, OrgUnitView } from './directory.dto';
import { OrgUnit } from './directory.entities';
import { saveOrgUnit, withDescendants } from './org-units.queries';

@Injectable()
export class OrgUnitsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly directoryChanges: DirectoryChanges,
  ) {}

  list(ctx: RequestContext, query: PageQuery): Promise<OrgUnitPage> {
    return this.database.run(ctx, (db) => pageById(db, OrgUnit, ctx.tenantId, query, withEtag));
  }

  get(ctx: RequestContext, id: string): Promise<OrgUnitView> {
    const { tenantId } = ctx;
    return this.database.run(ctx, async (db) =>
      withEtag(await getById(db, OrgUnit, { tenantId, id }, 'org unit')),
    );
  }

  put(ctx: RequestContext, id: string, input: OrgUnitInput): Promise<OrgUnitView> {
    const unit = { id, name: null, parentId: null, ...input };
    return this.writes.run(ctx, async (write) => {
      const { db, tenantId } = write;
      const before = await findById(db, OrgUnit, { tenantId, id });
      write.checkVersion('org unit', before && etagOf(before));
      if (unit.parentId && (await withDescendants(db, tenantId, [id])).includes(unit.parentId)) {
        const error = `would make a cycle: "${unit.parentId}" is "${id}" or lies below it`;
        throw invalidBody([{ field: 'parentId', error }]);
      }
      const changes = changesBetween(before, unit);
      if (changes) {
        await saveOrgUnit(write, unit);
        await write.audit({ action: 'org_unit.saved', subjectId: id, details: { changes } });
        if (changes.parentId) await this.directoryChanges.report(write);
      }
      return withEtag(unit);
    });
  }
}
