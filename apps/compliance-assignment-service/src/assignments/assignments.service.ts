import type { Caller } from '@assay/auth';
import { TOPICS } from '@assay/events';
import {
  changesBetween,
  Database,
  readCursor,
  type RequestContext,
  toPage,
  type Write,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { eventAbout } from '../api/events';
import { isKey } from '../api/ids';
import { visiblePeople } from '../directory/visibility';
import { Idempotency, type KeyedContext } from '../writes/idempotency';
import { draftOf, type Effect } from './assignment-changes';
import { checkAssignment, targetWarnings } from './assignment-checks';
import { type Action, stateAfter } from './assignment-state';
import { etagOfVersion, factsOf, viewOf } from './assignment-view';
import { Assignment } from './assignment.entity';
import type {
  AssignmentPage,
  AssignmentQuery,
  AssignmentView,
  NewAssignment,
  SavedAssignment,
} from './assignments.dto';
import { getAssignment, hasWindowFor, noSuchAssignment } from './assignments.queries';
import { scheduleWarnings } from './schedules/schedule-checks';

const RECORDED_AS: Record<Action | 'create', string> = {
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
  private readonly furtherEffects: { action: Action; effect: Effect }[] = [];

  constructor(
    private readonly database: Database,
    private readonly idempotency: Idempotency,
  ) {}

  /** Lets a feature that builds on assignments add to what an action does, in its transaction. */
  on(action: Action, effect: Effect): void {
    this.furtherEffects.push({ action, effect });
  }

  async list(ctx: RequestContext, query: AssignmentQuery): Promise<AssignmentPage> {
    const { cursor, limit, ...filters } = query;
    const [before] = readCursor({ cursor }, isKey) ?? [];
    const assignments = await this.database.run(ctx, (db) =>
      db.find(Assignment, {
        where: { ...filters, tenantId: ctx.tenantId, ...(before && { key: LessThan(+before) }) },
        order: { key: 'DESC' },
        take: limit + 1,
      }),
    );
    return toPage(
      assignments,
      query,
      ({ key }) => [String(key)],
      (assignment) => viewOf(assignment, ctx),
    );
  }

  get(ctx: RequestContext, id: string): Promise<AssignmentView> {
    return this.database.run(ctx, async (db) => {
      const assignment = await getAssignment(db, ctx.tenantId, id);
      const visible = await visiblePeople(db, ctx);
      if (visible && !(await hasWindowFor(db, assignment, visible))) throw noSuchAssignment(id);
      return viewOf(assignment, ctx);
    });
  }

  create(ctx: KeyedContext, request: NewAssignment): Promise<SavedAssignment> {
    return this.once(ctx, async (write) => {
      const draft = draftOf(write, request);
      await checkAssignment(write.db, draft);
      const created = await write.db.save(Assignment, draft, { transaction: false });
      return this.record(write, ctx, 'create', undefined, created);
    });
  }

  change(ctx: KeyedContext, id: string, action: Action, effect: Effect): Promise<SavedAssignment> {
    return this.once(ctx, async (write) => {
      const before = await getAssignment(write.db, write.tenantId, id);
      write.checkVersion('assignment', etagOfVersion(before));
      const state = stateAfter(action, before.state);
      const changed = {
        ...(await effect(write, before)),
        state,
        version: before.version + 1,
        updatedAt: write.now,
      };
      for (const further of this.furtherEffects)
        if (further.action === action) Object.assign(changed, await further.effect(write, before));
      await write.db.update(Assignment, before.key, changed);
      return this.record(write, ctx, action, before, { ...before, ...changed });
    });
  }

  /** An answer that the release before has stored has no `etag`. */
  private async once(
    ctx: KeyedContext,
    work: (write: Write) => Promise<SavedAssignment>,
  ): Promise<SavedAssignment> {
    const saved = await this.idempotency.once(ctx, work);
    return { ...saved, etag: etagOfVersion(saved) };
  }

  private async record(
    write: Write,
    caller: Caller,
    action: Action | 'create',
    before: Assignment | undefined,
    after: Assignment,
  ): Promise<SavedAssignment> {
    const type = RECORDED_AS[action];
    const facts = factsOf(after);
    const changes = changesBetween(before && factsOf(before), facts);
    await write.audit({ action: type, subjectId: after.id, details: { changes } });
    await write.publish(TOPICS.compliance, [eventAbout(after.id, type, facts)]);

    const wasDraft = (before ?? after).state === 'draft' && action !== 'archive';
    const warnings = [
      ...(wasDraft ? scheduleWarnings(after, write.now) : []),
      ...(wasDraft || action === 'addTargets' ? await targetWarnings(write.db, after) : []),
    ];
    const materializationScheduled = after.state === 'active';
    return { ...viewOf(after, caller), materializationScheduled, warnings };
  }
}
