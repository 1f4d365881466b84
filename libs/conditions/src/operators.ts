import { isJsonObject, type JsonObject } from '@assay/config-validation';
import { evalCondition } from '@growthbook/growthbook';
import { RE2JS } from 're2js';
import { spend } from './budget';
import { versionKey } from './version';

export type Test = (value: unknown) => boolean;

/** Makes the test for an operand, or throws a message that says what the operand must be. */
type Operator = (operand: unknown, name: string) => Test;

const MAX_PATTERN_LENGTH = 500;

export const isScalar = (value: unknown): boolean =>
  value === null || ['string', 'number', 'boolean'].includes(typeof value);

export const byGrowthBook = (expected: unknown): Test => {
  const size = JSON.stringify(expected).length;
  return (value) => {
    // It may compare each item, or fold the case of the whole text, for each operand.
    spend(
      5 +
        (size *
          (Array.isArray(value)
            ? value.length
            : 1 + (typeof value === 'string' ? value.length / 100 : 0))) /
          30,
    );
    return evalCondition({ value }, { value: expected } as JsonObject as never);
  };
};

const delegated =
  (accepts: (operand: unknown) => boolean, expectation: string): Operator =>
  (operand, name) => {
    if (!accepts(operand)) throw new Error(`must be ${expectation}`);
    return byGrowthBook({ [name]: operand });
  };

const equality = delegated(isScalar, 'a string, a number, a boolean or null');
const ordering = delegated(
  (operand) => typeof operand === 'string' || typeof operand === 'number',
  'a number or a string',
);
const membership = delegated(
  (operand) => Array.isArray(operand) && operand.every(isScalar),
  'an array of plain values',
);
const TYPES = ['string', 'number', 'boolean', 'array', 'object', 'null', 'undefined'];

/** GrowthBook takes 1.2 for less than 1.2.0, and any text at all for a version. */
const version =
  (comparison: string): Operator =>
  (operand) => {
    const expected = typeof operand === 'string' ? versionKey(operand) : undefined;
    if (!expected) throw new Error('must be a version in a string, such as "1.2.0"');
    const compare = byGrowthBook({ [comparison]: expected });
    return (value) => {
      spend(20);
      const key = versionKey(value);
      return key !== undefined && compare(key);
    };
  };

/** GrowthBook uses `RegExp`, which backtracks: `^(a+)+$` would hold the process for minutes. */
const regex =
  (flags: number): Operator =>
  (operand) => {
    if (typeof operand !== 'string' || operand.length > MAX_PATTERN_LENGTH)
      throw new Error(`must be a string of at most ${MAX_PATTERN_LENGTH} characters`);
    let pattern: RE2JS;
    try {
      pattern = RE2JS.compile(operand, flags);
    } catch (error) {
      throw new Error(
        `must be an RE2 pattern, without lookaround or backreferences (${(error as Error).message})`,
        { cause: error },
      );
    }
    if (pattern.programSize() > 2000)
      throw new Error('must be a simpler pattern, with smaller repeat counts');
    return (value) => {
      if (typeof value !== 'string') return false;
      spend(pattern.programSize() * value.length);
      return pattern.test(value);
    };
  };

/** The operators that hold no further condition. */
export const OPERATORS = new Map<string, Operator>([
  ...['$eq', '$ne'].map((name) => [name, equality] as const),
  ...['$lt', '$lte', '$gt', '$gte'].map((name) => [name, ordering] as const),
  ...['$in', '$nin', '$ini', '$nini', '$alli'].map((name) => [name, membership] as const),
  ...['eq', 'ne', 'lt', 'lte', 'gt', 'gte'].map(
    (name) => [`$v${name}`, version(`$${name}`)] as const,
  ),
  ['$exists', delegated((operand) => typeof operand === 'boolean', 'true or false')],
  [
    '$type',
    delegated((operand) => TYPES.includes(operand as string), `one of: ${TYPES.join(', ')}`),
  ],
  ['$regex', regex(0)],
  ['$regexi', regex(RE2JS.CASE_INSENSITIVE)],
]);

export const isOperatorObject = (value: unknown): value is JsonObject =>
  isJsonObject(value) && Object.keys(value).some((key) => key.startsWith('$'));
