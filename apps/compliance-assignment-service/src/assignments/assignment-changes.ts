// What each action does to an assignment and to its windows. `before` has the state that it had.
import { invalidBody } from '@assay/platform';
import { invalid } from '@assay/problem-details';
import { ulid } from 'ulid';
import { replan } from '../roster/horizon';
import { queueReview } from '../roster/roster-tasks.queries';
import { withdraw } from '../roster/roster.queries';
import { SCHEDULE_DEFAULTS } from '../schedules/preview.dto';
import type { Write } from '../writes/writes';
import { checkAssignment } from './assignment-checks';
import type { Assignment } from './assignment.entity';
import type { AssignmentChange, NewAssignment, TargetsChange } from './assignments.dto';
import { endPause, moveDeadlines, startPause } from './assignments.queries';
import { changeTargets, MAX_TARGETS, targetErrors } from './targets';

export type Effect = (write: Write, before: Assignment) => Promise<Partial<Assignment>>;

export const draftOf = (
  { tenantId, now }: Pick<Write, 'tenantId' | 'now'>,
  request: NewAssignment,
): Omit<Assignment, 'key'> => ({
  id: `asn_${ulid(now.getTime())}`,
  tenantId,
  state: 'draft',
  version: 1,
  ...SCHEDULE_DEFAULTS,
  description: null,
  courseVersionPolicy: 'latest',
  pinnedVersionId: null,
  escalation: null,
  reminderPolicy: null,
  ...request,
  createdAt: now,
  updatedAt: now,
  activatedAt: null,
  pausedAt: null,
  horizonUntil: null,
  occurrences: [],
  replanAt: null,
});

export const update =
  (change: AssignmentChange): Effect =>
  async ({ db }, before) => {
    const unpinned = change.courseVersionPolicy === 'latest' && { pinnedVersionId: null };
    const changed = { ...unpinned, ...change };
    await checkAssignment(db, { ...before, ...changed });
    return changed;
  };

export const retarget =
  ({ add = [], remove = [] }: TargetsChange): Effect =>
  async (write, before) => {
    if (add.length + remove.length === 0) throw invalid('Give targets to add or to remove');
    const targets = changeTargets(before.targets, add, remove);
    const errors = [...targetErrors(add, 'add'), ...targetErrors(remove, 'remove')];
    if (targets.length > MAX_TARGETS)
      errors.push({ field: 'add', error: `would make more than ${MAX_TARGETS}: use a group` });
    if (errors.length > 0) throw invalidBody(errors);
    await queueReview(write, { assignmentKey: before.key });
    return { targets };
  };

export const activate: Effect = async (write, before) => {
  // The pinned version may have left the course since the draft was written.
  await checkAssignment(write.db, before);
  return { activatedAt: write.now, ...(await replan(write, before, !before.catchUp)) };
};

export const pause: Effect = async (write, before) => {
  await startPause(write, before);
  return { pausedAt: write.now, replanAt: null };
};

export const resume: Effect = async (write, before) => {
  await moveDeadlines(write, before);
  await endPause(write, before);
  // As if nothing were planned, so that those who came during the pause join now.
  return { pausedAt: null, ...(await replan(write, { ...before, occurrences: [] }, false)) };
};

export const archive: Effect = async (write, before) => {
  await withdraw(write, before, null);
  await endPause(write, before);
  return { pausedAt: null, replanAt: null };
};
