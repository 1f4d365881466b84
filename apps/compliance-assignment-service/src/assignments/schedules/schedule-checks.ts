import { invalidRrule } from '../../api/errors';
import { dayOf } from './calendar';
import { parseRule } from './rrule-parts';
import { currentOccurrence, deadlinesFrom, firstOccurrences, type Schedule } from './schedule';

/** Throws `invalid-rrule` unless the rule is well-formed and ever occurs. */
export function checkSchedule(schedule: Schedule): void {
  if (firstOccurrences(schedule, 1).length === 0)
    throw invalidRrule(`The rule never occurs: no day from ${schedule.startDate} on matches it`);
}

/** Where RFC 5545 does something else than most authors of the rule would have meant. */
function ruleWarnings(rrule: string, startDate: string): string[] {
  const parts = parseRule(rrule);
  const frequency = parts.get('FREQ');
  const picksDays = ['BYDAY', 'BYYEARDAY', 'BYWEEKNO'].some((name) => parts.has(name));
  const numbers = (list: string) => list.split(',').map(Number);
  const days = numbers(parts.get('BYMONTHDAY') ?? (picksDays ? '1' : startDate.slice(8)));
  const everyMonth = frequency === 'YEARLY' && parts.has('BYMONTHDAY') && !parts.has('BYMONTH');
  const months = parts.get('BYMONTH') ?? (everyMonth ? '' : startDate.slice(5, 7));
  const day = Math.max(...days);

  const warnings = [];
  if (everyMonth && !picksDays)
    warnings.push('FREQ=YEARLY with BYMONTHDAY occurs every month. Add BYMONTH for once a year.');
  const canSkip =
    frequency === 'MONTHLY' ||
    everyMonth ||
    (frequency === 'YEARLY' && numbers(months).includes(2));
  if (canSkip && day > 28 && !parts.has('BYSETPOS')) {
    warnings.push(
      `Months without a day ${day} are skipped. Use BYMONTHDAY=-1 for the last day of the month.`,
    );
  }
  return warnings;
}

/** What is allowed but may surprise, if the schedule were activated at `now`. */
export function scheduleWarnings(schedule: Schedule & { catchUp: boolean }, now: Date): string[] {
  const { rrule, startDate, timeZone, catchUp } = schedule;
  const warnings = rrule ? ruleWarnings(rrule, startDate) : [];
  const [first] = firstOccurrences(schedule, 1);
  if (first && first !== startDate)
    warnings.push(`startDate does not match the rule, so the first occurrence is ${first}.`);

  const today = dayOf(now, timeZone);
  const current = currentOccurrence(schedule, today);
  if (current && current < today && !catchUp) {
    const { dueAt } = deadlinesFrom(current, schedule);
    const effect = dueAt < now ? 'are late from the first day' : 'have less than dueOffset';
    warnings.push(
      `The occurrence of ${current} began in the past and keeps its deadline, ${dueAt.toISOString()}, so people ${effect}. Set catchUp: true to count everyone's time from the day of activation.`,
    );
  }
  return warnings;
}
