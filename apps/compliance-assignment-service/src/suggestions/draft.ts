import { EnumField, NumberField, TextField } from '@assay/platform';
import { inLanguage } from '../api/localized';
import type { NewAssignment } from '../assignments/assignments.dto';
import type { Day } from '../assignments/schedules/calendar';
import type { Gap } from './gaps.queries';
import type { SuggestionContext } from './suggestions.dto';

export const RECURRENCES = {
  once: undefined,
  quarterly: 'FREQ=MONTHLY;INTERVAL=3',
  half_yearly: 'FREQ=MONTHLY;INTERVAL=6',
  yearly: 'FREQ=YEARLY',
  every_two_years: 'FREQ=YEARLY;INTERVAL=2',
};

const notBlank = { pattern: /\S/, message: 'must not be blank' };

/** The choices that are left to a model or to the rules. Who is targeted is not among them. */
export class Draft {
  @TextField() courseId!: string;
  @TextField({ matches: notBlank }) title!: string;
  @EnumField(Object.keys(RECURRENCES)) recurrence!: keyof typeof RECURRENCES;
  @NumberField({ integer: true, min: 1, max: 365 }) dueDays!: number;
  @NumberField({ integer: true, min: 0, max: 90 }) graceDays!: number;
  @TextField({ maxLength: 2000, matches: notBlank }) rationale!: string;
}

export const titleOf = ({ title, courseId }: Gap): string => (title ? inLanguage(title) : courseId);

export function draftByRules(gap: Gap, { orgUnitId, lookbackDays }: SuggestionContext): Draft {
  const { courseId, people, uncovered, lapsed } = gap;
  return {
    courseId,
    title: titleOf(gap),
    recurrence: 'yearly',
    dueDays: 30,
    graceDays: 7,
    rationale: `${uncovered} of ${people} people in ${orgUnitId} have not completed "${titleOf(gap)}" in the last ${lookbackDays} days and have no window for it. ${lapsed} of them took it earlier or missed it.`,
  };
}

export function proposalOf(draft: Draft, orgUnitId: string, today: Day): NewAssignment {
  const rule = RECURRENCES[draft.recurrence];
  // From the 29th on, a plain rule would skip the months that are shorter.
  const day = Number(today.slice(8));
  const month = rule?.includes('YEARLY') ? `;BYMONTH=${Number(today.slice(5, 7))}` : '';
  const lastUpTo = [28, 29, 30, 31].filter((each) => each <= day).join();
  return {
    title: { en: draft.title },
    courseId: draft.courseId,
    courseVersionPolicy: 'latest',
    targets: [{ kind: 'org_unit', orgUnitId, includeDescendants: true }],
    rrule: rule && day > 28 ? `${rule}${month};BYMONTHDAY=${lastUpTo};BYSETPOS=-1` : rule,
    startDate: today,
    dueOffset: `P${draft.dueDays}D`,
    gracePeriod: `P${draft.graceDays}D`,
    catchUp: true,
    reminderPolicy: {
      enabled: true,
      schedule: ['-P7D', '-P1D'].map((offset) => ({ kind: 'relative_to_due', offset })),
      channel: 'email',
    },
    escalation: {
      steps: [
        { level: 1, trigger: 'on_overdue', actions: [{ kind: 'notify_user' }] },
        { level: 2, trigger: { afterDueOffset: 'P3D' }, actions: [{ kind: 'notify_manager' }] },
      ],
      maxLevel: 2,
    },
  };
}
