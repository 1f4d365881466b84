import { conditionErrors } from '@assay/conditions';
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
import { findById, getById, pageById } from './by-id';
import { DirectoryChanges } from './directory-changes';
import type { GroupInput, GroupPage, GroupSummary, GroupView } from './directory.dto';
import { Group } from './directory.entities';
import { changeMembers, matchingPeople, membersOf } from './groups.queries';

function viewOf({ id, name, rule }: GroupSummary, members: string[]): GroupView {
  // Nobody edits a rule's members. PostgreSQL and JavaScript sort a few characters differently.
  const etag = etagOf({ id, name, rule, members: rule ? null : members.toSorted() });
  return { id, name, rule, members: rule ? null : members, memberCount: members.length, etag };
}

function check({ members, rule }: GroupInput): void {
  if (members && rule)
    throw invalidBody([{ field: 'rule', error: 'cannot be given together with members' }]);
  const errors = rule ? conditionErrors(rule) : [];
  if (errors.length > 0) throw invalidBody(errors.map((error) => ({ field: 'rule', error })));
}

function without(ids: string[], others: string[]): string[] {
  const excluded = new Set(others);
  return ids.filter((id) => !excluded.has(id));
}

@Injectable()
export class GroupsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly directoryChanges: DirectoryChanges,
  ) {}

  /** Without their members, and so without their ETags. */
  list(ctx: RequestContext, query: PageQuery): Promise<GroupPage> {
    return this.database.run(ctx, (db) =>
      pageById(db, Group, ctx.tenantId, query, (group) => group),
    );
  }

  get(ctx: RequestContext, id: string): Promise<GroupView> {
    const { tenantId } = ctx;
    return this.database.run(ctx, async (db) =>
      viewOf(
        await getById(db, Group, { tenantId, id }, 'group'),
        await membersOf(db, tenantId, id),
      ),
    );
  }

  put(ctx: RequestContext, id: string, input: GroupInput): Promise<GroupView> {
    check(input);
    const group = { id, name: input.name ?? null, rule: input.rule ?? null };
    return this.writes.run(ctx, async (write) => {
      const { db, tenantId } = write;
      const before = await findById(db, Group, { tenantId, id });
      const present = await membersOf(db, tenantId, id);
      write.checkVersion('group', before && viewOf(before, present).etag);
      const members = group.rule
        ? await matchingPeople(write, group.rule)
        : [...new Set(input.members)].sort();
      const [add, remove] = [without(members, present), without(present, members)];
      const changes = changesBetween(before, group);
      if (changes || add.length + remove.length > 0) {
        // TypeORM's types take no JSON of unknown shape.
        await db.upsert(Group, { tenantId, ...group } as object, ['tenantId', 'id']);
        await changeMembers(write, id, { add, remove });
        const details = { changes, ...(!group.rule && { add, remove }) };
        await write.audit({ action: 'group.saved', subjectId: id, details });
        await this.directoryChanges.report(write);
      }
      return viewOf(group, members);
    });
  }
}
