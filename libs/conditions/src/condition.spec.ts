import { evalCondition } from '@growthbook/growthbook';
import fc from 'fast-check';
import { compileCondition, conditionErrors } from './condition';

const matches = (expected, a) => compileCondition({ a: expected })({ a });

it.each([
  ['1.0.0-2345', '$vgt', '1.0.0-1234'],
  ['1.10.0', '$vgt', '1.9.0'],
  ['1.2', '$veq', '1.2.0'],
  ['v2+build.5', '$veq', '2.0.0'],
  ['1.0.0', '$vgt', '1.0.0-rc.1'],
  ['1.0.0-rc.10', '$vgt', '1.0.0-rc.9'],
  ['1.0.0-alpha', '$vlt', '1.0.0-alpha.1'],
  ['1.0.0-7', '$vlt', '1.0.0-alpha'],
  ['1.0.100000', '$vgt', '1.0.99999'],
  ['1.0.0.1', '$vgte', '1.0.0'],
])('version %s is %s %s', (version, operator, other) => {
  expect(matches({ [operator]: other }, version)).toBe(true);
  expect(matches({ $not: { [operator]: other } }, version)).toBe(false);
});

it.each([undefined, null, '', 'latest', ['1.0.0']])('%j matches no version comparison', (value) => {
  for (const operator of ['$veq', '$vne', '$vlt', '$vlte', '$vgt', '$vgte'])
    expect(matches({ [operator]: '1.0.0' }, value)).toBe(false);
});

it('matches no ordering comparison on a missing attribute', () => {
  for (const operator of ['$lt', '$lte', '$gt', '$gte']) {
    for (const bound of [-1, 0, 1, 'a'])
      expect(matches({ [operator]: bound }, undefined)).toBe(false);
  }
  expect(compileCondition({ constructor: { $exists: true } })({})).toBe(false);
});

describe('a number and the same digits as text', () => {
  const bothWays = (conditionOn, attributeOf = (value) => value) => [
    matches(conditionOn('1'), attributeOf(1)),
    matches(conditionOn(1), attributeOf('1')),
  ];

  it('are not equal', () => {
    expect(bothWays((value) => value)).toEqual([false, false]);
    expect(bothWays(($eq) => ({ $eq }))).toEqual([false, false]);
    expect(bothWays(($ne) => ({ $ne }))).toEqual([true, true]);
  });

  it.each([
    ['$in', false],
    ['$ini', false],
    ['$nin', true],
    ['$nini', true],
  ])('are different members: %s gives %s', (operator, result) => {
    expect(bothWays((value) => ({ [operator]: [value] }))).toEqual([result, result]);
  });

  it.each(['$in', '$all', '$alli'])('are different items of an array, for %s', (operator) => {
    const listed = (value) => [value];
    expect(bothWays((value) => ({ [operator]: [value] }), listed)).toEqual([false, false]);
  });

  it.each(['$lt', '$lte', '$gt', '$gte'])('have no order, for %s', (operator) => {
    for (const bound of [0, 1, 2])
      expect([
        matches({ [operator]: String(bound) }, 1),
        matches({ [operator]: bound }, '1'),
      ]).toEqual([false, false]);
  });

  it('differ for a pattern, which reads text only', () => {
    for (const operator of ['$regex', '$regexi'])
      expect([1, '1'].map((value) => matches({ [operator]: '^1$' }, value))).toEqual([false, true]);
  });

  it('are the same version, and both match a list of both', () => {
    for (const value of [1, '1'])
      expect([matches({ $veq: '1' }, value), matches({ $in: [1, '1'] }, value)]).toEqual([
        true,
        true,
      ]);
  });
});

it('cannot be stalled by a pattern, however it is nested', () => {
  const [evil, text] = [{ $regex: '^(a+)+$' }, `${'a'.repeat(5000)}!`];
  expect([
    matches(evil, text),
    matches({ $elemMatch: evil }, [text]),
    matches({ $all: [evil] }, [text]),
    matches(evil, 'aaa'),
  ]).toEqual([false, false, false, true]);
});

it('gives up, without a match, on an evaluation that would cost too much', () => {
  const wide = { $elemMatch: { $regex: 'a[ab]{900}c' } };
  const hit = `${'a'.repeat(901)}c`;
  expect([
    matches({ $regex: 'c$' }, hit),
    matches(wide, [...Array(50).fill('a'.repeat(10_000)), hit]),
  ]).toEqual([true, false]);
  const long = { $in: [...Array(9000).keys()] };
  expect([matches(long, [-1, 8999]), matches(long, [...Array(50_000).fill(-1), 8999])]).toEqual([
    true,
    false,
  ]);
});

it.each([
  [[], 'must be an object'],
  [{ $or: {} }, '$or must be an array of conditions'],
  [{ $where: 'x' }, '$where is not one of $and, $or, $nor and $not'],
  [{ $and: [{ a: { $equals: 1 } }] }, '$and[0].a.$equals is not a known operator'],
  [{ a: { $gt: 1, b: 2 } }, 'a.b is not a known operator'],
  [{ a: { $in: 'ios' } }, 'a.$in must be an array of plain values'],
  [{ a: { $vgt: 1.1 } }, 'a.$vgt must be a version in a string, such as "1.2.0"'],
  [{ a: { $regex: '(?=x)' } }, expect.stringContaining('a.$regex must be an RE2 pattern')],
  [
    JSON.parse(`${'{"$not":'.repeat(30)}{}${'}'.repeat(30)}`),
    'must not be nested more than 20 levels deep',
  ],
])(
  'says what is wrong with an invalid condition (%#), which matches nothing',
  (condition, error) => {
    expect(conditionErrors(condition)).toEqual([error]);
    expect(compileCondition(condition)({ a: 1 })).toBe(false);
  },
);

it('agrees with GrowthBook on everything that it does not mend', () => {
  const scalar = fc.constantFrom(0, 1, 2, 'x', 'X', 'xy', true, null);
  const operator = (names, operand) =>
    fc.tuple(fc.constantFrom(...names), operand).map(([name, value]) => ({ [name]: value }));
  const few = (item) => fc.array(item, { maxLength: 3 });
  const { condition } = fc.letrec((tie) => ({
    operators: fc.oneof(
      { maxDepth: 2 },
      operator(['$eq', '$ne'], scalar),
      operator(['$lt', '$gte'], fc.constantFrom(1, 'x')),
      operator(['$in', '$nin', '$ini', '$all', '$alli'], few(scalar)),
      operator(['$exists'], fc.boolean()),
      operator(['$regex', '$regexi'], fc.constantFrom('^x', 'y$')),
      operator(['$not', '$size', '$elemMatch'], tie('operators')),
    ),
    condition: fc.oneof(
      { maxDepth: 3 },
      fc.dictionary(
        fc.constantFrom('a', 'b', 'b.c'),
        fc.oneof(scalar, few(scalar), tie('operators')),
        { maxKeys: 2, noNullPrototype: true },
      ),
      operator(['$and', '$or', '$nor'], few(tie('condition'))),
      operator(['$not'], tie('condition')),
    ),
  }));
  const value = fc.oneof(scalar, few(scalar), fc.record({ c: scalar }));
  fc.assert(
    fc.property(
      condition,
      fc.record({ a: value, b: value }, { requiredKeys: [] }),
      (given, attributes) => {
        expect(compileCondition(given)(attributes)).toBe(evalCondition(attributes, given));
      },
    ),
    { seed: 1, numRuns: 3000 },
  );
});
