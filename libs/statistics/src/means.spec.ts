import { inspect } from 'node:util';
import fc from 'fast-check';
import { ALPHA, compareMeans, sequentialInterval } from '.';
import { arm, compareUnits, rate, repeat, shareOf, times } from './arms.fixtures';
import { Random } from './simulation';

const perUnit = { shape: 'per_unit' };
const binary = { shape: 'per_unit', binary: true };
const period = (control, variant) => ({ control, variant });
const excludesZero = ([low, high]) => low > 0 || high < 0;

describe('with little to go on', () => {
  it.each([
    [[], [1, 2], null],
    [[1], [1, 2], 0.5],
  ])('gives no test below two units an arm (%#)', (control, variant, difference) => {
    expect(compareUnits(control, variant)).toMatchObject({
      difference,
      fixed: null,
      sequential: null,
      shortfall: 'too_few_units',
    });
  });

  it("gives Welch's test alone below ten", () => {
    const result = compareUnits([1.2, 2.9, 2.4, 0.4, 1.1], [3.1, 4.7, 9.2]);
    // From SciPy's ttest_ind.
    expect(result.fixed.p_value).toBeCloseTo(0.1488150142, 8);
    expect(result).toMatchObject({ sequential: null, shortfall: 'too_few_units' });
    expect(sequentialInterval(result, 0.01)).toBeNull();
  });

  it('counts only the units that contribute to a ratio', () => {
    const verdicts = (count, units) => ({
      ...arm(times(count, (index) => ({ x: index % 2, y: 1 }))),
      units,
    });
    const compare = (count, units) =>
      compareMeans([period(verdicts(50, units), verdicts(count, units))], { shape: 'ratio' });
    expect(compare(9, 1e6).shortfall).toBe('too_few_units');
    expect(compare(10, 1e6).shortfall).toBeUndefined();
    expect(compare(10, 1e6)).toEqual(compare(10, 50));
  });

  it('does not take rounding for a variance or a difference', () => {
    const result = compareUnits(
      repeat(5000, { x: 0.1 + 0.1 + 0.1, y: 3 }),
      repeat(5000, { x: 0.1, y: 1 }),
      { shape: 'ratio' },
    );
    expect(result).toMatchObject({ difference: 0, fixed: null, shortfall: 'no_variance' });
  });
});

describe('where an arm has no variance', () => {
  it.each([
    ['0% against 30%', rate(0, 200), rate(60, 200)],
    ['60% against 100%', rate(60, 100), rate(100, 100)],
    ['0% against 100%', rate(0, 50), rate(50, 50)],
  ])('finds %s', (_, control, variant) => {
    const { fixed, sequential } = compareMeans([period(control, variant)], perUnit);
    expect(fixed.p_value).toBeLessThan(ALPHA);
    expect(sequential.p_value).toBeLessThan(ALPHA);
  });

  it('is not impressed by 20 units without a conversion', () => {
    const { fixed, sequential } = compareMeans([period(rate(500, 10_000), rate(0, 20))], perUnit);
    expect(fixed.p_value).toBeGreaterThan(0.2);
    expect(sequential.p_value).toBe(1);
  });

  it.each([0, 1])('bounds two arms at %d only if the values are known to be 0 or 1', (value) => {
    const compare = (units, options) =>
      compareMeans([period(rate(value * units, units), rate(value * units, units))], options);
    expect(compare(2000, perUnit)).toMatchObject({ sequential: null, shortfall: 'no_variance' });
    expect(compare(2000, binary).sequential.p_value).toBe(1);
    expect(sequentialInterval(compare(2000, binary), ALPHA)[1]).toBeLessThan(0.01);
    expect(sequentialInterval(compare(500, binary), ALPHA)[1]).toBeGreaterThan(0.01);
  });

  it('does not rule out a loss of one point from 100 clean units', () => {
    const interval = (control, variant) =>
      compareMeans([period(control, variant)], perUnit).sequential.ci;
    expect(interval(rate(10, 10_000), rate(0, 100))[1]).toBeGreaterThan(0.03);
    expect(interval(rate(9990, 10_000), rate(100, 100))[0]).toBeLessThan(-0.03);
  });
});

describe('the relative lift', () => {
  it('is +50% from -10 to -5', () => {
    const { relative_lift, fixed } = compareUnits([-11, -9, -10], [-6, -4, -5]);
    expect(relative_lift).toBeCloseTo(0.5, 12);
    expect(fixed.relative_ci).toEqual([expect.closeTo(0.3, 1), expect.closeTo(0.7, 1)]);
  });

  it("has no interval while the control's mean may be zero", () => {
    const { sequential } = compareMeans([period(rate(2, 5000), rate(60, 5000))], perUnit);
    expect(sequential.p_value).toBeLessThan(ALPHA);
    expect(sequential.relative_ci).toBeNull();
  });
});

describe('over periods', () => {
  it('does not take a rise during a ramp for an effect', () => {
    const strata = [
      period(rate(900, 9000), rate(100, 1000)),
      period(rate(1500, 5000), rate(1500, 5000)),
    ];
    expect(compareMeans(strata, perUnit).difference).toBeCloseTo(0, 12);
  });

  it('leaves out a tiny period, whatever it holds', () => {
    const large = period(rate(500, 5000), rate(650, 5000));
    const tiny = period(rate(0, 1e6), arm(repeat(9, 1e9)));
    expect(compareMeans([tiny, large], perUnit)).toEqual(compareMeans([large], perUnit));
  });

  it('gives a small canary little weight', () => {
    const even = period(rate(500, 5000), rate(500, 5000));
    const { difference } = compareMeans([period(rate(0, 50_000), rate(10, 10)), even], perUnit);
    expect(difference).toBeCloseTo(10 / 2510, 5);
  });
});

describe('CUPED', () => {
  const random = new Random(1);
  const draw = (count, effect) =>
    times(count, () => {
      const preX = 3 * random.normal();
      return { x: 20 + effect + preX + random.normal(), preX };
    });

  it('removes the variance that history explains', () => {
    const arms = [draw(2000, 0), draw(2000, 0.2)];
    const [plain, adjusted] = [false, true].map((cuped) => compareUnits(...arms, { cuped }));
    expect(plain.variance_reduction).toBeNull();
    expect(adjusted.variance_reduction).toBeCloseTo(0.9, 1);
    expect(plain.sequential.p_value).toBeGreaterThan(ALPHA);
    expect(adjusted.sequential.p_value).toBeLessThan(ALPHA);
  });

  it.each(['per_unit', 'ratio'])('changes nothing without history: %s', (shape) => {
    const arms = [0, 1].map((shift) => times(30, (index) => ({ x: index + shift, y: 2 })));
    expect(compareUnits(...arms, { shape, cuped: true })).toEqual({
      ...compareUnits(...arms, { shape }),
      variance_reduction: 0,
    });
  });

  it('finds nothing in the rounding, where history predicts every value', () => {
    const copies = () =>
      times(5000, () => random.logNormal(1)).map((preX) => ({ x: 0.1 * preX, preX }));
    expect(compareUnits(copies(), copies(), { cuped: true }).sequential.p_value).toBe(1);
  });
});

it('gives finite figures, and intervals that agree with the p-value at every level', () => {
  const value = fc.oneof(fc.constantFrom(0, 0, 1), fc.integer({ min: -2, max: 50 }));
  const weight = fc.nat(4);
  const units = fc
    .tuple(
      fc.array(fc.record({ x: value, y: weight, preX: value, preY: weight }), { maxLength: 5 }),
      fc.integer({ min: 1, max: 60 }),
    )
    .map(([kinds, copies]) => arm(repeat(copies, kinds).flat()));
  const options = fc.record({ shape: fc.constantFrom('per_unit', 'ratio'), cuped: fc.boolean() });
  const strata = fc.array(fc.record({ control: units, variant: units }), { maxLength: 3 });
  const outcomes = new Set();
  fc.assert(
    fc.property(strata, options, (strata, options) => {
      const result = compareMeans(strata, options);
      expect(inspect(result, { depth: null })).not.toMatch(/NaN|Infinity/);
      if (!result.sequential) return;
      const { ci, relative_ci, p_value } = result.sequential;
      outcomes.add(p_value < ALPHA);
      expect(sequentialInterval(JSON.parse(JSON.stringify(result)), ALPHA)).toEqual(ci);
      for (const alpha of [0.2, ALPHA, 0.001])
        expect(excludesZero(sequentialInterval(result, alpha))).toBe(p_value < alpha);
      if (!relative_ci) return;
      expect(excludesZero(relative_ci)).toBe(p_value < ALPHA);
      expect(relative_ci[0]).toBeLessThan(result.relative_lift);
      expect(relative_ci[1]).toBeGreaterThan(result.relative_lift);
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(outcomes.size).toBe(2);
});

it('refuses an interval for a comparison that has lost its evidence', () => {
  const { evidence, ...shown } = compareMeans([period(rate(5, 50), rate(9, 50))], perUnit);
  expect(() => sequentialInterval(shown, ALPHA)).toThrow('evidence');
});

it("covers about 95% with a per-event mean's fixed interval, when a unit's events are alike", () => {
  const random = new Random(2);
  const draw = (effect) =>
    times(60, () => {
      const [y, own] = [Math.floor(random.uniform() * 12), 30 * random.normal()];
      return { x: y * (500 + effect + own) + 10 * Math.sqrt(y) * random.normal(), y };
    });
  const coverage = shareOf(600, () => {
    const [low, high] = compareUnits(draw(0), draw(7), { shape: 'ratio' }).fixed.ci;
    return low <= 7 && 7 <= high;
  });
  expect(Math.abs(coverage - 0.95)).toBeLessThan(0.02);
});
