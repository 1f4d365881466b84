import { inspect } from 'node:util';
import fc from 'fast-check';
import { ALPHA, compareQuantiles, quantileFractions, summarizeQuantile } from '.';
import { repeat, times } from './arms.fixtures';
import { Random } from './simulation';

const period = (control, variant, q) => ({
  control: summarizeQuantile(control, q),
  variant: summarizeQuantile(variant, q),
});
const compare = (control, variant, q) => compareQuantiles([period(control, variant, q)], q);
/** Units of one event each, from pairs of a count and a value. */
const tally = (...pairs) => pairs.flatMap(([count, value]) => repeat(count, [value]));
const spread = (count, from = 0) => times(count, (index) => [from + index / count]);

it('summarises as percentile_cont does, and skips units without events', () => {
  expect(summarizeQuantile([[40, 10, 20], [], [30]], 0.5)).toMatchObject({
    units: 2,
    events: 4,
    value: 25,
    sumBelow: 2,
    sumBelowSquared: 4,
    sumBelowTimesEvents: 6,
    sumEventsSquared: 10,
  });
});

it('gives only fractions that percentile_cont accepts', () => {
  expect(quantileFractions(0.5, 0)).toEqual([0.5, 0, 1]);
  expect(() => quantileFractions(1, 100)).toThrow(RangeError);
});

it('needs ten events beyond the quantile', () => {
  expect(compare([], spread(500), 0.95)).toMatchObject({ difference: null });
  expect(compare(spread(500), spread(50), 0.95).fixed).toBeNull();
  expect(compare(spread(500), spread(199), 0.95).shortfall).toBe('too_few_units');
  expect(compare(spread(500), spread(200), 0.95).shortfall).toBeUndefined();
});

it("learns nothing from copies of a unit's event", () => {
  const width = (copies) => {
    const units = spread(2000).map(([value]) => repeat(copies, value));
    const [low, high] = compare(units, units, 0.9).sequential.ci;
    return high - low;
  };
  expect(width(25) / width(1)).toBeCloseTo(1, 1);
});

it('does not take a step between tied values for an effect, unless the shares differ', () => {
  const ratings = (threes) => tally([threes, 3], [1000 - threes, 4]);
  const close = compare(ratings(535), ratings(495), 0.5);
  expect(close.difference).toBe(1);
  expect(close.sequential.p_value).toBeGreaterThan(ALPHA);
  expect(compare(ratings(600), ratings(400), 0.5).sequential.p_value).toBeLessThan(ALPHA);
});

it('finds a variant that always times out, and has no test where nothing varies', () => {
  const always = (value) => tally([300, value]);
  expect(compare(always(100), always(30_000), 0.95).sequential.p_value).toBeLessThan(ALPHA);
  expect(compare(always(100), always(100), 0.95).shortfall).toBe('no_variance');
});

it('compares within periods, and leaves out a tiny one', () => {
  const strata = [
    period(spread(9000), spread(1000), 0.5),
    period(spread(1000, 5), spread(9000, 5), 0.5),
    period(spread(9000), spread(9, 1e6), 0.5),
  ];
  expect(compareQuantiles(strata, 0.5).difference).toBeCloseTo(0, 6);
});

it('gives finite figures, and an interval that agrees with the p-value', () => {
  const random = new Random(1);
  const units = fc
    .tuple(fc.nat(150), fc.constantFrom(0, 1, 3, 1000), fc.nat(2), fc.nat(4))
    .map(([count, range, from, most]) =>
      times(count, () =>
        times(1 + Math.floor(random.uniform() * most), () =>
          Math.round(from + range * random.uniform()),
        ),
      ),
    );
  const outcomes = new Set();
  fc.assert(
    fc.property(units, units, fc.constantFrom(0.1, 0.5, 0.9), (control, variant, q) => {
      const result = compare(control, variant, q);
      expect(inspect(result, { depth: null })).not.toMatch(/NaN|Infinity/);
      if (!result.sequential) return;
      const { ci, p_value } = result.sequential;
      outcomes.add(p_value < ALPHA);
      expect(ci[0] > 0 || ci[1] < 0).toBe(p_value < ALPHA);
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(outcomes.size).toBe(2);
});
