import { defineField, type FieldOptions, TextField } from '@assay/platform';
import { isDay, isTimeZone, parseDuration } from './calendar';

const MAX_YEARS = 10;

function textField(
  schema: Record<string, unknown>,
  check: (text: string) => string | undefined,
  options: FieldOptions,
): PropertyDecorator {
  return defineField(
    {
      schema: { type: 'string', ...schema },
      check: (value) => check(typeof value === 'string' ? value : ''),
    },
    options,
  );
}

export const DayField = (options: FieldOptions = {}): PropertyDecorator =>
  textField(
    { format: 'date' },
    (text) =>
      isDay(text) && text >= '1970' && text < '2200'
        ? undefined
        : 'must be a date that exists, from 1970 to 2199, such as 2026-01-15',
    options,
  );

export const TimeZoneField = (options: FieldOptions = {}): PropertyDecorator =>
  textField(
    {},
    (text) => (isTimeZone(text) ? undefined : 'must be an IANA time zone, such as Europe/Berlin'),
    options,
  );

type Sign = 'positive' | 'not negative' | 'any';

export function durationError(text: string, sign: Sign): string | undefined {
  const years = parseDuration(text)?.as('years');
  if (years === undefined) return 'must be an ISO 8601 duration, such as P30D';
  if (Math.abs(years) > MAX_YEARS) return `must be at most ${MAX_YEARS} years`;
  if (sign === 'positive' && years <= 0) return 'must be longer than zero';
  return sign === 'not negative' && years < 0 ? 'must not be negative' : undefined;
}

export const DurationField = (sign: Sign, options: FieldOptions = {}): PropertyDecorator =>
  textField({}, (text) => durationError(text, sign), {
    example: sign === 'any' ? '-P7D' : 'P30D',
    ...options,
  });

export const RruleField = (options: FieldOptions = {}): PropertyDecorator =>
  TextField({
    maxLength: 500,
    nullable: true,
    description: 'An RFC 5545 rule that repeats by whole days. Without one: once.',
    example: 'FREQ=YEARLY',
    ...options,
  });
