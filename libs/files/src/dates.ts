import { DateTime, FixedOffsetZone } from 'luxon';

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(?!\d)/;
const DAY_AND_NAME = /^(?<day>\d\d?)\.?[ -](?<name>[a-z]{3,9})\.?,?[ -](?<year>\d{4})(?!\d)/i;
const NAME_AND_DAY = /^(?<name>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})(?!\d)/i;
const TIME =
  /^(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]m)? ?(?:(Z|UTC)|([+-]\d\d):?(\d\d)?)?$/i;
const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

type Reading<T> = T | { error: string };

/** The order that this text proves, as `31/01/2026` does. */
export function orderShownBy(text: string): DateOrder | undefined {
  const [, first = 0, , second = 0] = (YEAR_LAST.exec(text) ?? []).map(Number);
  if (first > 12 === second > 12) return undefined;
  return first > 12 ? 'dmy' : 'mdy';
}

function readDay(text: string, order?: DateOrder): Reading<{ parts: number[]; length: number }> {
  let match;
  if ((match = YEAR_FIRST.exec(text)))
    return { parts: match.slice(1).map(Number), length: match[0].length };

  if ((match = YEAR_LAST.exec(text))) {
    const [, first, , second, year] = match.map(Number) as [number, number, number, number, number];
    // No locale writes the month first with dots.
    const settled = order ?? (match[2] === '.' || first === second ? 'dmy' : undefined);
    if (!settled && first <= 12 && second <= 12)
      return {
        error:
          'could have the day or the month first: write it as YYYY-MM-DD, or set dateOrder to dmy or mdy',
      };
    const parts = settled === 'mdy' ? [year, first, second] : [year, second, first];
    return { parts, length: match[0].length };
  }

  match = DAY_AND_NAME.exec(text) ?? NAME_AND_DAY.exec(text);
  const { day, name = '?', year } = match?.groups ?? {};
  const month = MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
  if (match && month > 0)
    return { parts: [Number(year), month, Number(day)], length: match[0].length };

  if (/^\d{5}([.,]\d+)?$/.test(text))
    return { error: "is a spreadsheet's day number: format the column as dates and save it again" };
  if (/^\d\d?[-/.]\w{1,3}[-/.]\d\d?(?!\d)/.test(text))
    return { error: 'needs a year of four digits' };
  return { error: 'is not a date: write it as YYYY-MM-DD' };
}

/** A date, with or without a time. `timeZone` applies where the text gives no UTC offset. */
export function readDate(
  text: string,
  timeZone: string,
  order?: DateOrder,
): Reading<{ date: Date }> {
  const read = readDay(text, order);
  if ('error' in read) return read;
  const time = TIME.exec(text.slice(read.length) || ' 0:00');
  if (!time) return { error: 'has a time that cannot be read: write it as 14:30:00' };

  const [year, month, day] = read.parts;
  const [
    ,
    hour = '',
    minute,
    second = 0,
    fraction = '',
    half,
    utc,
    offsetHours,
    offsetMinutes = '00',
  ] = time;
  const offset =
    offsetHours && FixedOffsetZone.parseSpecifier(`UTC${offsetHours}:${offsetMinutes}`);
  const moment = DateTime.fromObject(
    {
      year,
      month,
      day,
      minute: Number(minute),
      second: Number(second),
      hour: half ? (+hour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : +hour,
      millisecond: Number(fraction.padEnd(3, '0').slice(0, 3)),
    },
    { zone: utc ? 'UTC' : offset || timeZone },
  );
  if (!moment.isValid || year === 0 || (half && +hour > 12))
    return { error: 'is a day or a time that does not exist' };
  return { date: moment.toJSDate() };
}
