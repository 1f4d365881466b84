const TIMESTAMP =
  /^(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:([Zz])|([+-])(\d\d)(?::?(\d\d))?)?$/;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function dayExists(year: number, month: number, day: number): boolean {
  const isLeapDay =
    month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return isLeapDay || (day >= 1 && day <= (DAYS_IN_MONTH[month - 1] ?? 0));
}

/**
 * Reads an ISO 8601 instant and spells it in UTC, with its fraction as given, to the microsecond.
 * `Date` would not do: it drops microseconds, rolls February 30 over, and guesses a missing zone.
 */
export function parseTimestamp(text: string): { utc: string } | { error: string } {
  const match = TIMESTAMP.exec(text);
  if (!match) return { error: 'must be an ISO 8601 timestamp, such as 2025-01-01T10:00:00Z' };
  const [
    ,
    year = '',
    month = '',
    day = '',
    hour = '',
    minute = '',
    second = '00',
    fraction,
    zulu,
    sign,
    offsetHours,
    offsetMinutes = '00',
  ] = match;
  if (year === '0000') return { error: 'has the year 0000, which does not exist' };
  if (!dayExists(+year, +month, +day))
    return { error: `has the date ${year}-${month}-${day}, which does not exist` };
  if (+hour > 23 || +minute > 59 || +second > 59)
    return { error: `has the time ${hour}:${minute}:${second}, which does not exist` };

  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  const end = fraction ? `.${fraction.slice(0, 6)}Z` : 'Z';
  if (zulu) return { utc: local + end };
  if (!sign || !offsetHours)
    return { error: 'has no UTC offset: end it with Z or an offset such as +01:00' };
  if (+offsetHours > 23 || +offsetMinutes > 59)
    return { error: 'has a UTC offset that does not exist' };

  const instant = new Date(`${local}${sign}${offsetHours}:${offsetMinutes}`);
  if (instant.getUTCFullYear() < 1 || instant.getUTCFullYear() > 9999)
    return { error: 'is outside the years 0001 to 9999' };
  return { utc: instant.toISOString().slice(0, 19) + end };
}
