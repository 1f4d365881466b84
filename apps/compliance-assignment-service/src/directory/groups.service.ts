import type { Caller } from '@assay/auth';
import { conditionErrors } from '@assay/conditions';
import { invalidBody, type PageQuery } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { getById, pageById } from '../api/by-id';
import { audit } from '../audit/audit-entry.entity';
import { changesBetween } from '../audit/changes';
import { queueReview } from '../roster/roster-tasks.queries';
import type { Command } from '../writes/command';
import { Writes } from '../writes/writes';
import type { GroupInput, GroupPage, GroupSummary, GroupView } from './directory.dto';
import { Group } from './directory.entities';
import { changeMembers, matchingPeople, membersOf } from './groups.queries';

const viewOf = ({ id, name, rule }: GroupSummary, members: string[]): GroupView => ({
  id,
  name,
  rule,
  members: rule ? null : members,
  memberCount: members.length,
});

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
    private readonly db: DataSource,
    private readonly writes: Writes,
  ) {}

  list({ tenantId }: Caller, query: PageQuery): Promise<GroupPage> {
    return pageById(this.db.manager, Group, tenantId, query);
  }

  async get({ tenantId }: Caller, id: string): Promise<GroupView> {
    const group = await getById(this.db.manager, Group, { tenantId, id }, 'group');
    return viewOf(group, await membersOf(this.db.manager, tenantId, id));
  }

  put(command: Command, id: string, input: GroupInput): Promise<GroupView> {
    check(input);
    const group = { id, name: input.name ?? null, rule: input.rule ?? null };
    return this.writes.run(command, async (write) => {
      const { db, tenantId } = write;
      const members = group.rule
        ? await matchingPeople(write, group.rule)
        : [...new Set(input.members)].sort();
      const present = await membersOf(db, tenantId, id);
      const [add, remove] = [without(members, present), without(present, members)];
      const before = await db.findOneBy(Group, { tenantId, id });
      const changes = changesBetween<GroupSummary>(before, group);
      if (changes || add.length + remove.length > 0) {
        await db.query(
          `INSERT INTO groups VALUES ($1, $2, $3, $4)
           ON CONFLICT (tenant_id, id) DO UPDATE SET name = $3, rule = $4`,
          [tenantId, id, group.name, group.rule && JSON.stringify(group.rule)],
        );
        await changeMembers(write, id, { add, remove });
        await audit(write, 'group.saved', id, { changes, ...(!group.rule && { add, remove }) });
        await queueReview(write);
      }
      return viewOf(group, members);
    });
  }
}
