import { randomUuid } from '@assay/client';
import type { UseFormReturnType } from '@mantine/form';
import type { NewAssignment } from '../assignments/assignments';
import { recurrenceOf, ruleOf } from '../schedule/recurrence';
import { todayIn } from '../schedule/wording';

export const textRow = (language: string, title = '', description = '') => ({
  key: randomUuid(),
  language,
  title,
  description,
});

/** `offset` is signed, as the API has it. Without one, it is sent at the deadline. */
export function reminderRow(offset?: string) {
  const duration = offset?.replace('-', '') ?? 'P1D';
  const when = !offset ? 'at' : offset.includes('-') ? 'before' : 'after';
  return { key: randomUuid(), when, duration };
}

export const stepRow = (after: string, tells: string) => ({ key: randomUuid(), after, tells });

export function blankAssignment(): NewAssignment {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return {
    title: { en: '' },
    courseId: '',
    targets: [{ kind: 'org_unit', includeDescendants: true }],
    rrule: null,
    startDate: todayIn(timeZone),
    timeZone,
    dueOffset: 'P30D',
    gracePeriod: 'P7D',
    reminderPolicy: { schedule: [{ kind: 'relative_to_due', offset: '-P7D' }] },
    escalation: {
      steps: [{ level: 1, trigger: 'on_overdue', actions: [{ kind: 'notify_user' }] }],
    },
  };
}

export function valuesOf(source: NewAssignment) {
  const { title, description, reminderPolicy, escalation } = source;
  return {
    texts: Object.keys({ ...title, ...description }).map((tag) =>
      textRow(tag, title[tag], description?.[tag]),
    ),
    courseId: source.courseId,
    pinnedVersionId: source.pinnedVersionId ?? '',
    targets: source.targets,
    startDate: source.startDate,
    timeZone: source.timeZone ?? 'UTC',
    recurrence: recurrenceOf(source.rrule, source.startDate),
    dueOffset: source.dueOffset,
    gracePeriod: source.gracePeriod ?? 'P0D',
    /** `null` until someone chooses. */
    catchUp: source.catchUp ?? null,
    reminders:
      reminderPolicy?.enabled === false
        ? []
        : (reminderPolicy?.schedule ?? []).map(({ offset }) => reminderRow(offset)),
    suppressIfInProgress: reminderPolicy?.suppressIfInProgress ?? false,
    steps: (escalation?.steps ?? []).map(({ trigger, actions }) =>
      stepRow(
        trigger === 'on_overdue' ? 'P0D' : trigger.afterDueOffset,
        [...new Set(actions.map(({ kind }) => kind))].sort().join(),
      ),
    ),
  };
}

export type Values = ReturnType<typeof valuesOf>;
export type AssignmentForm = UseFormReturnType<Values>;

export function scheduleOf({
  recurrence,
  startDate,
  timeZone,
  dueOffset,
  gracePeriod,
  catchUp,
}: Values) {
  return {
    rrule: ruleOf(recurrence, startDate),
    startDate,
    timeZone,
    dueOffset,
    gracePeriod,
    // Without it, a start in the past makes people late on their first day.
    catchUp: catchUp ?? (startDate !== '' && startDate < todayIn(timeZone)),
  };
}

export function assignmentOf(values: Values): NewAssignment {
  const { texts, courseId, pinnedVersionId, targets, reminders, suppressIfInProgress, steps } =
    values;
  const languages = texts.map(({ language }) => language.trim());
  const twice = languages.find((language, index) => languages.indexOf(language) !== index);
  if (twice) throw new Error(`There are two texts in the language "${twice}".`);
  const byLanguage = (part: 'title' | 'description') =>
    Object.fromEntries(
      texts.filter((text) => text[part]).map((text) => [text.language.trim(), text[part]]),
    );

  return {
    ...scheduleOf(values),
    title: byLanguage('title'),
    description: texts.some(({ description }) => description) ? byLanguage('description') : null,
    courseId,
    courseVersionPolicy: pinnedVersionId ? 'pin' : 'latest',
    pinnedVersionId: pinnedVersionId || null,
    targets,
    reminderPolicy: {
      enabled: reminders.length > 0,
      suppressIfInProgress,
      schedule: reminders.map(({ when, duration }) =>
        when === 'at'
          ? { kind: 'on_due' }
          : { kind: 'relative_to_due', offset: `${when === 'before' ? '-' : ''}${duration}` },
      ),
    },
    escalation: {
      steps: steps.map(({ after, tells }, index) => ({
        level: index + 1,
        trigger: /^P0[DWMY]$/.test(after) ? 'on_overdue' : { afterDueOffset: after },
        actions: tells
          .split(',')
          .map((kind) => ({ kind: kind as 'notify_user' | 'notify_manager' })),
      })),
    },
  };
}
