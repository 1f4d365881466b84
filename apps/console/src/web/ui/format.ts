// Numbers and dates follow the browser's locale, and times its zone.
const NOTHING = '–';

const formatter = (options: Intl.NumberFormatOptions) => {
  const format = new Intl.NumberFormat(undefined, options);
  return (value: number | null) => (value === null ? NOTHING : format.format(value));
};

export const formatCount = formatter({ maximumFractionDigits: 0 });
export const formatShare = formatter({ style: 'percent', maximumFractionDigits: 1 });

export const countOf = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

export const formatTime = (instant: string, seconds: boolean): string =>
  new Date(instant).toLocaleString(undefined, {
    dateStyle: 'medium',
    timeStyle: seconds ? 'medium' : 'short',
  });

/** A calendar day such as `2026-01-15` is the same day everywhere. */
export const formatDay = (day: string | number, timeZone = 'UTC'): string =>
  new Date(day).toLocaleDateString(undefined, { dateStyle: 'medium', timeZone });

/** `in_progress` becomes `In progress`. */
export const inWords = (code: string): string =>
  code.charAt(0).toUpperCase() + code.slice(1).replaceAll('_', ' ');

export const choicesOf = (codes: readonly string[]) =>
  codes.map((value) => ({ value, label: inWords(value) }));

/** Between an instant and the value of a `datetime-local` input, which is empty for none. */
export function toLocalInput(instant: string | null): string {
  if (!instant) return '';
  const date = new Date(instant);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function fromLocalInput(value: string): string | undefined {
  if (!value) return undefined;
  // What is no date goes to the service as it is, to be refused there by name.
  return Number.isNaN(Date.parse(value)) ? value : new Date(value).toISOString();
}

/** Without the noise of binary fractions: 0.07 is 7, not 7.000000000000001. */
export const toPercent = (share: number): number => Number((share * 100).toPrecision(12));
export const fromPercent = (percent: number | string): number =>
  Number((Number(percent) / 100).toPrecision(12));
