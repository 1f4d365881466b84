import { format, getFormatInfo, isValidFormat } from 'numfmt';

/** A cell's text, and whether its format left out some of the number's digits. */
export interface Shown {
  text: string;
  isRounded?: boolean;
}

/** Takes a number as the workbook spells it. */
export type NumberFormat = (spelling: string) => Shown;

const DAY_MS = 86_400_000;
/** A spreadsheet keeps this many digits. Any more are the noise of binary fractions. */
const DIGITS = 15;
/** Excel's own limit. */
const MAX_CODE_LENGTH = 255;

const tidy = (value: number): number => Number(value.toPrecision(DIGITS));

/**
 * Typing a longer number turns its last digits into zeros. The exponent owns up to that, as it does
 * in the CSV that a spreadsheet saves. A program may have written every digit.
 */
function general(spelling: string): Shown {
  const value = Number(spelling);
  if (Math.abs(value) < 10 ** DIGITS) return { text: String(tidy(value)).toUpperCase() };
  const isExact = Number.isSafeInteger(value) && /^-?\d+[1-9]$/.test(spelling);
  return { text: isExact ? spelling : tidy(value).toExponential().toUpperCase() };
}

function isoDate(serial: number, from1904: boolean, showsTime: boolean): string | undefined {
  // The 1900 system counts a 29 February in that year, which never was.
  const epoch = from1904
    ? Date.UTC(1904, 0, 1)
    : Date.UTC(1899, 11, serial >= 1 && serial < 60 ? 31 : 30);
  const date = new Date(epoch + Math.round(serial * DAY_MS));
  if (!(date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999)) return undefined;
  const text = date
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z/, '');
  return showsTime ? text : text.replace(' 00:00:00', '');
}

const significantDigits = (value: number): string =>
  tidy(value)
    .toExponential()
    .replace(/e.*|\D/g, '');

/**
 * A number reads as the sheet shows it, which is what saving as CSV gives. But a date is written as
 * ISO 8601, since its format may hide the century or the order of day and month.
 */
export function numberFormat(code: string, from1904: boolean): NumberFormat {
  if (/^general$/i.test(code) || code.length > MAX_CODE_LENGTH || !isValidFormat(code))
    return general;
  const { type } = getFormatInfo(code);
  if (type === 'text' || type === 'scientific') return general;
  if (type === 'date' || type === 'datetime')
    return (spelling) => ({
      text: isoDate(Number(spelling), from1904, type === 'datetime') ?? general(spelling).text,
    });

  return (spelling) => {
    const value = Number(spelling);
    if (Math.abs(value) >= 10 ** DIGITS) return general(spelling);
    const text = format(code, value, { throws: false }).trim();
    // Some formats hide a value, or show a dash for zero.
    if (!/[\p{L}\p{N}]/u.test(text)) return general(spelling);
    const digits = text.replace(/\D/g, '');
    const isRounded =
      type !== 'time' && digits !== '' && !digits.includes(significantDigits(value));
    return { text, isRounded };
  };
}
