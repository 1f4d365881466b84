// The library passes over what it does not understand, which would turn a typing error into
// another schedule. So every part is checked here first.
import { invalidRrule } from '../../api/errors';
import { isDay } from './calendar';

export type RuleParts = ReadonlyMap<string, string>;

interface PartRule {
  accepts(value: string): boolean;
  expected: string;
}

const FREQUENCIES = ['DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'];
const WEEKDAYS = 'MO|TU|WE|TH|FR|SA|SU';

const upTo = (max: number): PartRule => ({
  accepts: (value) => /^\d+$/.test(value) && +value >= 1 && +value <= max,
  expected: `a number from 1 to ${max}`,
});

const eitherWay = (max: number): PartRule => ({
  accepts: (value) => upTo(max).accepts(value.replace(/^[+-]/, '')),
  expected: `a number from 1 to ${max} or from -${max} to -1`,
});

const listOf = (item: PartRule): PartRule => ({
  accepts: (value) => value.split(',').every((each) => item.accepts(each)),
  expected: `${item.expected}, or several with commas between them`,
});

const matching = (pattern: string, expected: string): PartRule => ({
  accepts: (value) => new RegExp(`^(${pattern})$`).test(value),
  expected,
});

const PARTS = new Map<string, PartRule>(
  Object.entries({
    FREQ: matching(FREQUENCIES.join('|'), `one of ${FREQUENCIES.join(', ')}`),
    INTERVAL: upTo(1000),
    COUNT: upTo(10_000),
    UNTIL: {
      accepts: (value: string) =>
        /^\d{8}(T([01]\d|2[0-3])[0-5]\d[0-5]\dZ?)?$/.test(value) &&
        isDay(value.replace(/^(.{4})(..)(..).*/, '$1-$2-$3')),
      expected: 'a date that exists, such as 20301231',
    },
    BYMONTH: listOf(upTo(12)),
    BYMONTHDAY: listOf(eitherWay(31)),
    BYYEARDAY: listOf(eitherWay(366)),
    BYWEEKNO: listOf(eitherWay(53)),
    BYSETPOS: listOf(eitherWay(366)),
    BYDAY: listOf(
      matching(`([+-]?(0?[1-9]|[1-4]\\d|5[0-3]))?(${WEEKDAYS})`, 'a weekday such as MO or -1FR'),
    ),
    WKST: matching(WEEKDAYS, 'a weekday such as MO'),
  }),
);

function checkCombination(parts: RuleParts): void {
  const frequency = parts.get('FREQ');
  if (!frequency) throw invalidRrule('RRULE must specify FREQ');
  if (parts.has('COUNT') && parts.has('UNTIL'))
    throw invalidRrule('RRULE must not have both COUNT and UNTIL');
  const needs = (what: string, isUsed: boolean, ...allowed: string[]) => {
    if (isUsed && !allowed.includes(frequency))
      throw invalidRrule(`${what} cannot be used with FREQ=${frequency}`);
  };
  needs('BYWEEKNO', parts.has('BYWEEKNO'), 'YEARLY');
  needs('BYYEARDAY', parts.has('BYYEARDAY'), 'YEARLY');
  needs('BYMONTHDAY', parts.has('BYMONTHDAY'), 'DAILY', 'MONTHLY', 'YEARLY');
  needs('A numbered BYDAY', /\d/.test(parts.get('BYDAY') ?? ''), 'MONTHLY', 'YEARLY');
}

/** The parts of an RFC 5545 rule that repeats by whole days. Throws `invalid-rrule`. */
export function parseRule(text: string): RuleParts {
  const parts = new Map<string, string>();
  const rule = text.trim().toUpperCase();
  for (const part of rule.replace(/^RRULE:/, '').split(';')) {
    if (!part.trim()) continue;
    const [name = '', value = ''] = part.split(/=(.*)/s).map((half) => half.trim());
    const known = PARTS.get(name);
    if (/^BY(HOUR|MINUTE|SECOND)$/.test(name))
      throw invalidRrule(`${name} is not supported: an occurrence is a whole day`);
    if (name.startsWith('DTSTART'))
      throw invalidRrule('DTSTART does not belong in the rule: give it as startDate');
    if (!known)
      throw invalidRrule(`${name} is not a part of an RRULE: use ${[...PARTS.keys()].join(', ')}`);
    if (parts.has(name)) throw invalidRrule(`RRULE has ${name} twice`);
    if (!known.accepts(value))
      throw invalidRrule(`${name}=${value} is not valid: it must be ${known.expected}`);
    parts.set(name, value);
  }
  checkCombination(parts);
  return parts;
}

export const spellRule = (parts: RuleParts): string =>
  [...parts].map((part) => part.join('=')).join(';');
