import { messageOf } from '@assay/problem-details';
import { DateTime } from 'luxon';
import { RRuleTemporal } from 'rrule-temporal';
import { invalidRrule } from '../../api/errors';
import { addDays, type Day, dayOf, shift, startOfDay } from './calendar';
import { parseRule, spellRule } from './rrule-parts';

export interface Schedule {
  /** Without one, the start date is the only occurrence. */
  rrule?: string | null;
  startDate: Day;
  dueOffset: string;
  gracePeriod: string;
  timeZone: string;
}

export interface Deadlines {
  dueAt: Date;
  graceUntil: Date;
}

export const HORIZON_DAYS = 90;

/**
 * How far a search for occurrences goes. The calendar repeats after 400 years, but walking that
 * day by day would hold up the process, and any date meets any weekday within 40.
 */
const yearsToSearch = (rrule?: string | null) => (/DAILY|WEEKLY/i.test(rrule ?? '') ? 41 : 400);

/** A `UNTIL` in UTC ends on the day that it is in the schedule's zone. */
function lastDay(until: string, zone: string): string {
  const day = until.endsWith('Z') ? dayOf(DateTime.fromISO(until).toJSDate(), zone) : until;
  return day.replaceAll('-', '').slice(0, 8);
}

/** Expands in UTC, where every day has a midnight. The zone is applied afterwards. */
function expander({ rrule, startDate, timeZone }: Schedule): (from: Day, to: Day) => Day[] {
  if (!rrule) return (from, to) => (from <= startDate && startDate <= to ? [startDate] : []);
  const parts = new Map(parseRule(rrule));
  const until = parts.get('UNTIL');
  if (until) parts.set('UNTIL', `${lastDay(until, timeZone)}T000000Z`);
  const rruleString = `DTSTART:${startDate.replaceAll('-', '')}T000000Z\nRRULE:${spellRule(parts)}`;
  return (from, to) => {
    try {
      return new RRuleTemporal({ rruleString, strict: true, maxIterations: 200_000 })
        .between(new Date(from), new Date(to), true)
        .map((occurrence) => occurrence.toString().slice(0, 10));
    } catch (error) {
      throw invalidRrule(`The rule cannot be followed: ${messageOf(error)}`);
    }
  };
}

/** Looks a year ahead, then further each time, so that a dense rule is not expanded far. */
export function firstOccurrences(schedule: Schedule, count: number): Day[] {
  const { rrule, startDate } = schedule;
  const between = expander(schedule);
  const limit = yearsToSearch(rrule);
  for (let years = 1; ; years = Math.min(years * 7, limit)) {
    const found = between(startDate, addDays(startDate, years * 366));
    if (found.length >= count || years === limit) return found.slice(0, count);
  }
}

/** The latest occurrence that has begun by `today`. */
export function currentOccurrence(schedule: Schedule, today: Day): Day | undefined {
  if (today < schedule.startDate) return undefined;
  const between = expander(schedule);
  for (let days = 32; ; days *= 12) {
    const from = addDays(today, -days);
    const isWhole = from <= schedule.startDate;
    const latest = between(isWhole ? schedule.startDate : from, today).at(-1);
    if (latest || isWhole) return latest;
  }
}

/** The occurrences that need windows on a day: the current one, and those up to the horizon. */
export function plan(schedule: Schedule, today: Day): { occurrences: Day[]; horizonUntil: Day } {
  const horizonUntil = addDays(today, HORIZON_DAYS);
  const current = currentOccurrence(schedule, today);
  const ahead = expander(schedule)(addDays(today, 1), horizonUntil);
  return { occurrences: current ? [current, ...ahead] : ahead, horizonUntil };
}

/** The deadlines of someone whose time starts on `day`. */
export function deadlinesFrom(day: Day, { dueOffset, gracePeriod, timeZone }: Schedule): Deadlines {
  const dueAt = shift(startOfDay(day, timeZone), dueOffset, timeZone);
  return { dueAt, graceUntil: shift(dueAt, gracePeriod, timeZone) };
}
