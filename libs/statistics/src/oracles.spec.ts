// The figures come from tools/oracles/statistics_figures.py, which builds the same data.
import { checkSampleRatio, compareMeans, compareQuantiles, summarizeQuantile } from '.';
import { compareUnits, rate, times } from './arms.fixtures';
import figures from './oracles.fixtures.json';

function units(seed, count, spread, shift) {
  const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  const events = (own) => times(1 + below(5), () => shift + own + below(spread));
  return times(count, () => {
    const own = 5000 + below(spread);
    return { during: events(own), before: events(own) };
  });
}

const arms = [units(1, 900, 2000, 0), units(2, 300, 4000, -1850)];
const total = (values) => values.reduce((sum, value) => sum + value);
const TOTALS = {
  per_unit: ({ during, before }) => ({
    x: total(during) / during.length,
    preX: total(before) / before.length,
  }),
  ratio: ({ during, before }) => ({
    x: total(during),
    y: during.length,
    preX: total(before),
    preY: before.length,
  }),
};
const compare = (shape, cuped = false) =>
  compareUnits(...arms.map((each) => each.map(TOTALS[shape])), { shape, cuped });

function near(expected, digits = 6) {
  if (typeof expected === 'number') return expect.closeTo(expected, digits);
  if (Array.isArray(expected)) return expected.map((each) => near(each, digits));
  return Object.fromEntries(
    Object.entries(expected).map(([key, each]) => [key, near(each, digits)]),
  );
}

it("agrees with SciPy's ttest_ind", () => {
  expect(compare('per_unit').fixed).toMatchObject(near(figures.welch));
});

it.each([
  ['per_unit', 'per_unit', false],
  ['ratio', 'ratio', false],
  ['per_unit_cuped', 'per_unit', true],
])("agrees with gbstats' fixed and sequential tests: %s", (name, shape, cuped) => {
  expect(compare(shape, cuped)).toMatchObject(near(figures[name]));
});

it('agrees with statsmodels on the linearised units of a ratio with CUPED', () => {
  expect(compare('ratio', true)).toMatchObject(near(figures.ratio_cuped));
});

it("gives the relative interval that inverting SciPy's test does, close to that of gbstats", () => {
  const { relative_ci } = compare('per_unit').fixed;
  expect(relative_ci).toEqual(near(figures.relative.fieller, 9));
  expect(relative_ci).toEqual(near(figures.relative.delta_method, 4));
});

it("has gbstats' variance of a clustered quantile, with fewer degrees of freedom", () => {
  const [control, variant] = arms.map((each) =>
    summarizeQuantile(
      each.map(({ during }) => during),
      0.55,
    ),
  );
  const { difference, fixed } = compareQuantiles([{ control, variant }], 0.55);
  expect(difference).toBeCloseTo(figures.quantile.difference, 6);
  expect(fixed.p_value).toBeCloseTo(figures.quantile.p_value, 10);
  const widening = (fixed.ci[1] - difference) / (figures.quantile.gbstats.ci[1] - difference);
  expect(widening).toBeGreaterThan(1);
  expect(widening).toBeLessThan(1.01);
});

it("bounds two arms at 0% as statsmodels' Wilson interval does", () => {
  const strata = [{ control: rate(0, 2000), variant: rate(0, 2000) }];
  expect(compareMeans(strata, { shape: 'per_unit', binary: true }).sequential.ci).toEqual(
    near([-figures.wilson_at_zero, figures.wilson_at_zero], 9),
  );
});

it("agrees with SciPy's chisquare", () => {
  const { p_value } = checkSampleRatio([
    { observed: 480, expected: 500 },
    { observed: 270, expected: 250 },
    { observed: 250, expected: 250 },
  ]);
  expect(p_value).toBeCloseTo(figures.chi_square, 9);
});

it.each(figures.first_alarm)(
  "raises the alarm where SciPy's Dirichlet-multinomial does: $observed of $units",
  ({ units, share, observed }) => {
    const alarm = (count) =>
      checkSampleRatio([
        { observed: units - count, expected: units * (1 - share) },
        { observed: count, expected: units * share },
      ]).alarm;
    expect([alarm(observed), alarm(observed + 1)]).toEqual([true, false]);
  },
);
