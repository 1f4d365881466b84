import type { Caller } from '@assay/auth';
import { readCursor, toPage } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, LessThan } from 'typeorm';
import { isKey } from '../api/ids';
import { visiblePeople } from '../api/scope';
import { Announcer } from '../audit/announcer';
import { audit, type AuditAction } from '../audit/audit-entry.entity';
import { changesBetween } from '../audit/changes';
import { scheduleWarnings } from '../schedules/schedule-checks';
import type { Command } from '../writes/command';
import { Idempotency } from '../writes/idempotency';
import type { Write } from '../writes/writes';
import { draftOf, type Effect } from './assignment-changes';
import { checkAssignment, targetWarnings } from './assignment-checks';
import { type Action, stateAfter } from './assignment-state';
import { factsOf, viewOf } from './assignment-view';
import { Assignment } from './assignment.entity';
import type {
  AssignmentPage,
  AssignmentQuery,
  AssignmentView,
  NewAssignment,
  SavedAssignment,
} from './assignments.dto';
import { getAssignment, hasWindowFor, noSuchAssignment } from './assignments.queries';
import { checkIfMatch } from './etag';

const RECORDED_AS: Record<Action | 'create', AuditAction> = {
  create: 'assignment.created',
  update: 'assignment.updated',
  activate: 'assignment.activated',
  pause: 'assignment.paused',
  resume: 'assignment.resumed',
  archive: 'assignment.archived',
  addTargets: 'assignment.targets_changed',
};

@Injectable()
export class AssignmentsService {
  constructor(
    private readonly db: DataSource,
    private readonly idempotency: Idempotency,
    private readonly announcer: Announcer,
  ) {}

  async list(caller: Caller, query: AssignmentQuery): Promise<AssignmentPage> {
    const { cursor, limit, ...filters } = query;
    const [before] = readCursor({ cursor }, isKey) ?? [];
    const assignments = await this.db.manager.find(Assignment, {
      where: { ...filters, tenantId: caller.tenantId, ...(before && { key: LessThan(+before) }) },
      order: { key: 'DESC' },
      take: limit + 1,
    });
    return toPage(
      assignments,
      query,
      ({ key }) => [String(key)],
      (assignment) => viewOf(assignment, caller),
    );
  }

  async get(caller: Caller, id: string): Promise<AssignmentView> {
    const { manager } = this.db;
    const assignment = await getAssignment(manager, caller.tenantId, id);
    const visible = await visiblePeople(manager, caller);
    if (visible && !(await hasWindowFor(manager, assignment, visible))) throw noSuchAssignment(id);
    return viewOf(assignment, caller);
  }

  create(command: Command, request: NewAssignment): Promise<SavedAssignment> {
    return this.idempotency.once(command, async (write) => {
      const draft = draftOf(write, request);
      await checkAssignment(write.db, draft);
      const created = await write.db.save(Assignment, draft, { transaction: false });
      return this.record(write, command.caller, 'create', undefined, created);
    });
  }

  change(command: Command, id: string, action: Action, effect: Effect): Promise<SavedAssignment> {
    return this.idempotency.once(command, async (write) => {
      const before = await getAssignment(write.db, write.tenantId, id);
      checkIfMatch(command.ifMatch, before.version);
      const state = stateAfter(action, before.state);
      const changed = {
        ...(await effect(write, before)),
        state,
        version: before.version + 1,
        updatedAt: write.now,
      };
      await write.db.update(Assignment, before.key, changed);
      return this.record(write, command.caller, action, before, { ...before, ...changed });
    });
  }

  private async record(
    write: Write,
    caller: Caller,
    action: Action | 'create',
    before: Assignment | undefined,
    after: Assignment,
  ): Promise<SavedAssignment> {
    const type = RECORDED_AS[action];
    const data = factsOf(after);
    await audit(write, type, after.id, {
      changes: changesBetween(before && factsOf(before), data),
    });
    await this.announcer.announce(write, [{ type, subject: after.id, data }]);

    const wasDraft = (before ?? after).state === 'draft' && action !== 'archive';
    const warnings = [
      ...(wasDraft ? scheduleWarnings(after, write.now) : []),
      ...(wasDraft || action === 'addTargets' ? await targetWarnings(write.db, after) : []),
    ];
    const materializationScheduled = after.state === 'active';
    return { ...viewOf(after, caller), materializationScheduled, warnings };
  }
}
