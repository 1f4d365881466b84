export const WEEKDAYS = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];
export const UNITS = { DAILY: 'day', WEEKLY: 'week', MONTHLY: 'month', YEARLY: 'year' };
const FEBRUARY = 2;
const MONTH_DAYS = ['date', 'weekday', 'last-day'] as const;

/** What the schedule builder's controls hold. */
export interface Recurrence {
  frequency: keyof typeof UNITS | 'once' | 'custom';
  interval: number;
  weekdays: string[];
  /** Which day of a month: the start's date, its weekday (such as the second Tuesday), or the last. */
  monthDay: (typeof MONTH_DAYS)[number];
  ends: 'never' | 'count' | 'until';
  count: number;
  until: string;
  /** A rule that the controls cannot express, kept as it came. */
  custom: string;
}

const ONCE: Recurrence = {
  frequency: 'once',
  interval: 1,
  weekdays: [],
  monthDay: 'date',
  ends: 'never',
  count: 5,
  until: '',
  custom: '',
};

export function partsOfDay(startDate: string) {
  const date = new Date(startDate);
  const day = date.getUTCDate();
  return {
    day,
    month: date.getUTCMonth() + 1,
    weekday: WEEKDAYS[(date.getUTCDay() + 6) % 7] ?? '',
    /** Few months have a fifth Tuesday, so that is taken for the last. */
    week: day > 28 ? -1 : Math.ceil(day / 7),
  };
}

const daysUpTo = (day: number) => [28, 29, 30, 31].filter((each) => each <= day).join();

function dayParts({ frequency, weekdays, monthDay }: Recurrence, startDate: string): string[] {
  const { day, month, weekday, week } = partsOfDay(startDate);
  if (frequency === 'DAILY') return [];
  if (frequency === 'WEEKLY')
    return weekdays.length > 0
      ? [`BYDAY=${WEEKDAYS.filter((each) => weekdays.includes(each)).join()}`]
      : [];
  if (frequency === 'MONTHLY' && monthDay === 'weekday') return [`BYDAY=${week}${weekday}`];
  if (frequency === 'MONTHLY' && monthDay === 'last-day') return ['BYMONTHDAY=-1'];
  if (day <= 28 || (frequency === 'YEARLY' && month !== FEBRUARY)) return [];
  // A plain rule would skip the months that are too short, where people expect their last day.
  const upToDay = [`BYMONTHDAY=${daysUpTo(day)}`, 'BYSETPOS=-1'];
  return frequency === 'YEARLY' ? [`BYMONTH=${month}`, ...upToDay] : upToDay;
}

export function ruleOf(recurrence: Recurrence, startDate: string): string | null {
  const { frequency, interval, ends, count, until, custom } = recurrence;
  if (frequency === 'once') return null;
  if (frequency === 'custom') return custom;
  return [
    `FREQ=${frequency}`,
    ...(interval === 1 ? [] : [`INTERVAL=${interval}`]),
    ...dayParts(recurrence, startDate),
    ...(ends === 'count' ? [`COUNT=${count}`] : []),
    ...(ends === 'until' ? [`UNTIL=${until.replaceAll('-', '')}`] : []),
  ].join(';');
}

/** The parts of a rule, without those that only repeat what the start date says. */
function essentials(rule: string, startDate: string): Map<string, string> {
  const pairs = rule.toUpperCase().matchAll(/(\w+)=([^;]*)/g);
  const parts = new Map(Array.from(pairs, ([, name = '', value = '']) => [name, value]));
  const { day, month } = partsOfDay(startDate);
  const drop = (name: string, value: number) =>
    parts.get(name) === String(value) && parts.delete(name);
  drop('INTERVAL', 1);
  // In any other month, the last of "28,29,30" is the 30th every year.
  const picksLast = parts.get('BYMONTHDAY') === daysUpTo(day) && parts.has('BYMONTH');
  if (picksLast && month !== FEBRUARY && drop('BYSETPOS', -1)) parts.set('BYMONTHDAY', String(day));
  if (parts.get('FREQ') === 'MONTHLY') drop('BYMONTHDAY', day);
  if (
    parts.get('FREQ') === 'YEARLY' &&
    parts.get('BYMONTH') === String(month) &&
    drop('BYMONTHDAY', day)
  )
    parts.delete('BYMONTH');
  return parts;
}

/** The controls that give this very rule, or `custom` if none do. */
export function recurrenceOf(rule: string | null | undefined, startDate: string): Recurrence {
  if (!rule) return ONCE;
  const parts = essentials(rule, startDate);
  const frequency = parts.get('FREQ') ?? '';
  const candidates = MONTH_DAYS.map((monthDay): Recurrence => ({
    ...ONCE,
    frequency: frequency in UNITS ? (frequency as keyof typeof UNITS) : 'once',
    interval: Number(parts.get('INTERVAL') ?? 1),
    weekdays: frequency === 'WEEKLY' ? (parts.get('BYDAY')?.split(',') ?? []) : [],
    monthDay,
    ends: parts.has('COUNT') ? 'count' : parts.has('UNTIL') ? 'until' : 'never',
    count: Number(parts.get('COUNT') ?? ONCE.count),
    until:
      /^(\d{4})(\d\d)(\d\d)$/
        .exec(parts.get('UNTIL') ?? '')
        ?.slice(1)
        .join('-') ?? '',
  }));
  const spelling = (each: Map<string, string>) => [...each].sort().join(';');
  const fits = (candidate: Recurrence) =>
    spelling(essentials(ruleOf(candidate, startDate) ?? '', startDate)) === spelling(parts);
  return candidates.find(fits) ?? { ...ONCE, frequency: 'custom', custom: rule };
}
