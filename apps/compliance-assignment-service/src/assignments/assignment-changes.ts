// What each action does to an assignment. `before` has the state that it had.
import { invalidBody, type Write } from '@assay/platform';
import { invalid } from '@assay/problem-details';
import { Raw } from 'typeorm';
import { ulid } from 'ulid';
import { checkAssignment } from './assignment-checks';
import { type Assignment, Pause } from './assignment.entity';
import type { AssignmentChange, NewAssignment, TargetsChange } from './assignments.dto';
import { SCHEDULE_DEFAULTS } from './schedules/preview.dto';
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
  (_write, before) => {
    if (add.length + remove.length === 0) throw invalid('Give targets to add or to remove');
    const targets = changeTargets(before.targets, add, remove);
    const errors = [...targetErrors(add, 'add'), ...targetErrors(remove, 'remove')];
    if (targets.length > MAX_TARGETS)
      errors.push({ field: 'add', error: `would make more than ${MAX_TARGETS}: use a group` });
    if (errors.length > 0) throw invalidBody(errors);
    return Promise.resolve({ targets });
  };

export const activate: Effect = async (write, before) => {
  // The pinned version may have left the course since the draft was written.
  await checkAssignment(write.db, before);
  return { activatedAt: write.now };
};

export const pause: Effect = async ({ db, now }, { key }) => {
  await db.insert(Pause, { assignmentKey: key, validFrom: now });
  return { pausedAt: now, replanAt: null };
};

export const resume: Effect = async ({ db, now }, { key }) => {
  const validUntil = Raw((until) => `${until} = 'infinity'`);
  await db.update(Pause, { assignmentKey: key, validUntil }, { validUntil: now });
  return { pausedAt: null };
};

/** It ends a pause too, as resuming does. */
export const archive: Effect = async (write, before) => ({
  ...(await resume(write, before)),
  replanAt: null,
});
