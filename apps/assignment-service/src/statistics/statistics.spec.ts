import { inspect } from 'node:util';
import fc from 'fast-check';
import { compare } from './comparison';
import { pool } from './moments';
import { checkSampleRatio } from './sample-ratio';

const unit = (x, y = 1) => ({ n: 1, meanX: x, meanY: y, sxx: 0, syy: 0, sxy: 0 });
const arm = (values) => pool(values.map((value) => unit(value)));
const compareValues = (control, variant) =>
  compare([{ control: arm(control), variant: arm(variant) }]);
const times = (count, make) => Array.from({ length: count }, make);
const share = (trials, trial) => times(trials, trial).filter(Boolean).length / trials;

/** Park and Miller's generator, with Box and Muller's transform. */
function seeded(seed) {
  const uniform = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
  };
}

it("agrees with SciPy's ttest_ind on small, unequal samples", () => {
  const { ci, p_value } = compareValues([1.2, 2.9, 2.4, 0.4, 1.1], [3.1, 4.7, 9.2]).fixed;
  expect([...ci, p_value]).toEqual(
    [-3.2175495321, 11.3508828655, 0.1488150142].map((value) => expect.closeTo(value, 8)),
  );
});

it("agrees with SciPy's chisquare, and raises the alarm on an empty arm", () => {
  const check = (observed, expected) =>
    checkSampleRatio(
      observed.map((count, index) => ({ observed: count, expected: expected[index] })),
    );
  expect(check([480, 270, 250], [500, 250, 250])).toEqual({
    p_value: expect.closeTo(0.3011942119, 8),
    alarm: false,
  });
  expect(check([0, 500, 500], [1000 / 3, 1000 / 3, 1000 / 3]).alarm).toBe(true);
  expect(check([9, 1], [10, 0]).alarm).toBe(true);
  expect(check([0, 0], [0, 0])).toEqual({ p_value: null, alarm: false });
});

it('calls a move from -10 to -5 a lift of +50%', () => {
  expect(compareValues([-11, -9], [-6, -4]).relative_lift).toBeCloseTo(0.5, 12);
});

it.each([
  [[], [1, 2], 'too_few_units'],
  [[1], [1, 2], 'too_few_units'],
  [times(999, () => 0.1), [1, 2], 'no_variance'],
])('gives no test where there is too little to go on (%#)', (control, variant, shortfall) => {
  expect(compareValues(control, variant)).toMatchObject({
    fixed: null,
    sequential: null,
    shortfall,
  });
});

it('gives only finite figures, a wider sequential interval, and the same test after a large shift', () => {
  const values = fc.array(fc.integer({ min: -50, max: 50 }), { maxLength: 12 });
  fc.assert(
    fc.property(values, values, (control, variant) => {
      const result = compareValues(control, variant);
      expect(inspect(result)).not.toMatch(/NaN|Infinity/);
      if (!result.fixed) return;
      expect(result.sequential.ci[0]).toBeLessThan(result.fixed.ci[0]);
      const shifted = compareValues(
        ...[control, variant].map((list) => list.map((value) => value + 1e9)),
      );
      expect(shifted.fixed.p_value).toBeCloseTo(result.fixed.p_value, 4);
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('in simulation', () => {
  it('50 looks at no effect fool the sequential test at most 5% of the time, and the fixed one far more', () => {
    const { uniform } = seeded(1);
    const block = () => {
      let hits = 0;
      for (let index = 0; index < 100; index++) if (uniform() < 0.3) hits++;
      return { ...unit(hits / 100), n: 100, sxx: hits * (1 - hits / 100) };
    };
    const runs = times(500, () => {
      let [control, variant] = [pool([]), pool([])];
      return times(50, () => {
        [control, variant] = [pool([control, block()]), pool([variant, block()])];
        return compare([{ control, variant }]);
      });
    });
    const fooled = (test) =>
      runs.filter((looks) => looks.some((look) => look[test].p_value < 0.05)).length / runs.length;
    expect(fooled('sequential')).toBeLessThanOrEqual(0.05);
    expect(fooled('fixed')).toBeGreaterThan(0.2);
  });

  it('a small canary before an even split does not pass for an effect', () => {
    const { uniform } = seeded(3);
    const convert = (n) => {
      const hits = times(n, uniform).filter((draw) => draw < 0.05).length;
      return { ...unit(hits / n), n, sxx: hits * (1 - hits / n) };
    };
    const period = (control, variant) => ({ control: convert(control), variant: convert(variant) });
    expect(
      share(600, () => compare([period(1980, 20), period(1000, 1000)]).fixed.p_value < 0.05),
    ).toBeLessThan(0.075);
  });

  it("a per-event mean's interval covers about 95% when a unit's events are correlated", () => {
    const { uniform, normal } = seeded(2);
    const draw = (effect) =>
      pool(
        times(150, () => {
          const [events, own] = [Math.floor(uniform() * 12), 30 * normal()];
          return unit(events * (500 + effect + own) + 10 * Math.sqrt(events) * normal(), events);
        }),
      );
    const coverage = share(1000, () => {
      const [low, high] = compare([{ control: draw(0), variant: draw(7) }]).fixed.ci;
      return low <= 7 && 7 <= high;
    });
    expect(Math.abs(coverage - 0.95)).toBeLessThan(0.02);
  });
});
