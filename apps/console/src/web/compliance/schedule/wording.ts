import { countOf, formatDay } from '../../ui/format';
import { partsOfDay, type Recurrence, recurrenceOf, UNITS, WEEKDAYS } from './recurrence';

const DAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
export const dayName = (code: string): string => DAY_NAMES[WEEKDAYS.indexOf(code)] ?? code;

export function monthDayNames(startDate: string): Record<Recurrence['monthDay'], string> {
  const { day, week, weekday } = partsOfDay(startDate);
  const ordinal = ['first', 'second', 'third', 'fourth'][week - 1] ?? 'last';
  return {
    date: day > 28 ? `day ${day}, or the last` : `day ${day || 1}`,
    weekday: `the ${ordinal} ${dayName(weekday)}`,
    'last-day': 'the last day',
  };
}

export function describeRule(rule: string | null, startDate: string): string {
  const { frequency, interval, weekdays, monthDay, ends, count, until, custom } = recurrenceOf(
    rule,
    startDate,
  );
  if (frequency === 'once') return 'Once';
  if (frequency === 'custom') return custom;
  return [
    `Every ${interval === 1 ? UNITS[frequency] : countOf(interval, UNITS[frequency])}`,
    weekdays.length > 0 && ` on ${weekdays.map(dayName).join(', ')}`,
    frequency === 'MONTHLY' && ` on ${monthDayNames(startDate)[monthDay]}`,
    ends === 'count' && `, ${countOf(count, 'time')}`,
    ends === 'until' && `, until ${formatDay(until)}`,
  ]
    .filter(Boolean)
    .join('');
}

export const DURATION_UNITS: Record<string, string> = {
  D: 'day',
  W: 'week',
  M: 'month',
  Y: 'year',
};

/** An ISO 8601 duration of one unit, such as `P30D`. Its amount may be empty while it is typed. */
export function simpleDuration(duration: string): { amount: string; unit: string } | undefined {
  const [, amount, unit] = /^P(\d*)([DWMY])$/.exec(duration) ?? [];
  return amount === undefined || !unit ? undefined : { amount, unit };
}

export function describeDuration(duration: string): string {
  const simple = simpleDuration(duration);
  return simple ? countOf(Number(simple.amount), DURATION_UNITS[simple.unit] ?? '') : duration;
}

/** Today's date there, as `2026-01-15`. */
export const todayIn = (timeZone?: string): string =>
  new Date().toLocaleDateString('sv', { timeZone });
