import { DateTime, Duration, IANAZone } from 'luxon';

/** `YYYY-MM-DD`, in no particular zone. Days in this form sort as text. */
export type Day = string;

const DURATION = /^P(?=.)(\d+Y)?(\d+M)?(\d+W)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+S)?)?$/;

export const isDay = (text: string): boolean =>
  /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && DateTime.fromISO(text, { zone: 'utc' }).isValid;

export const isTimeZone = (name: string): boolean => IANAZone.isValidZone(name);

/** An ISO 8601 duration. One sign, before or after the `P`, holds for all of its parts. */
export function parseDuration(text: string): Duration | undefined {
  const unsigned = text.replace(/^(-P|P-)/, 'P');
  const duration = DURATION.test(unsigned) ? Duration.fromISO(unsigned) : undefined;
  if (!duration?.isValid) return undefined;
  return unsigned === text ? duration : duration.negate();
}

export const dayOf = (instant: Date, zone: string): Day =>
  DateTime.fromJSDate(instant, { zone }).toFormat('yyyy-MM-dd');

export const addDays = (day: Day, days: number): Day =>
  DateTime.fromISO(day, { zone: 'utc' }).plus({ days }).toFormat('yyyy-MM-dd');

/** Of a time that the clocks show twice, Luxon would pick the one whose offset is in force today. */
const earliest = (time: DateTime): DateTime => DateTime.min(time, ...time.getPossibleOffsets());

/** Midnight, or the first moment of a day on which the clocks skip midnight. */
export const startOfDay = (day: Day, zone: string): Date =>
  earliest(DateTime.fromISO(day, { zone })).toJSDate();

/**
 * Adds days and months on the zone's calendar, then hours on the clock. The start of a day leads
 * to the start of a day, even from one that began at 01:00.
 */
export function shift(instant: Date, offset: string, zone: string): Date {
  const { years, months, weeks, days, ...time } = parseDuration(offset)?.toObject() ?? {};
  const from = DateTime.fromJSDate(instant, { zone });
  const moved = from.plus({ years, months, weeks, days });
  return (from.equals(from.startOf('day')) ? earliest(moved.startOf('day')) : moved)
    .plus(time)
    .toJSDate();
}

/** A deadline at midnight belongs to the day that it ends. */
export const lastDayBefore = (deadline: Date, zone: string): Day =>
  dayOf(new Date(deadline.getTime() - 1), zone);
