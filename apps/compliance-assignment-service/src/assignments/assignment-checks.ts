import { invalidBody } from '@assay/platform';
import type { FieldError } from '@assay/problem-details';
import type { EntityManager } from 'typeorm';
import { versionNotFound } from '../api/errors';
import { Course } from '../directory/courses/course.entity';
import type { Assignment } from './assignment.entity';
import { emptyTargets } from './audience.queries';
import { checkSchedule } from './schedules/schedule-checks';
import { idOf, targetErrors } from './targets';

type Draft = Omit<Assignment, 'key'>;

function* policyErrors({ escalation, reminderPolicy }: Draft): Generator<FieldError> {
  const { steps = [], maxLevel = Infinity } = escalation ?? {};
  for (const [index, { level }] of steps.entries()) {
    const field = `escalation.steps[${index}].level`;
    if (level > maxLevel)
      yield { field, error: `must not be above maxLevel, which is ${maxLevel}` };
    if (steps.findIndex((step) => step.level === level) < index)
      yield { field, error: 'is the level of an earlier step' };
  }
  for (const [index, { kind, offset }] of (reminderPolicy?.schedule ?? []).entries()) {
    if ((kind === 'relative_to_due') !== (offset !== undefined)) {
      const error = offset ? 'does not belong to an on_due reminder' : 'required';
      yield { field: `reminderPolicy.schedule[${index}].offset`, error };
    }
  }
}

async function checkPin(db: EntityManager, draft: Draft): Promise<void> {
  const { tenantId, courseId, courseVersionPolicy, pinnedVersionId } = draft;
  if (courseVersionPolicy === 'latest') {
    if (pinnedVersionId === null) return;
    throw invalidBody([{ field: 'pinnedVersionId', error: 'needs courseVersionPolicy "pin"' }]);
  }
  if (pinnedVersionId === null)
    throw versionNotFound('courseVersionPolicy "pin" needs a pinnedVersionId');
  const course = await db.findOneBy(Course, { tenantId, id: courseId });
  if (!course?.versions.includes(pinnedVersionId))
    throw versionNotFound(`The course "${courseId}" has no version "${pinnedVersionId}"`);
}

/** Throws for what is wrong with the fields taken together. */
export async function checkAssignment(db: EntityManager, draft: Draft): Promise<void> {
  const errors = [...targetErrors(draft.targets, 'targets'), ...policyErrors(draft)];
  if (errors.length > 0) throw invalidBody(errors);
  checkSchedule(draft);
  await checkPin(db, draft);
}

export async function targetWarnings(db: EntityManager, assignment: Draft): Promise<string[]> {
  const empty = await emptyTargets(db, assignment);
  return empty.map((target) => `The ${target.kind} target "${idOf(target)}" matches nobody yet.`);
}
