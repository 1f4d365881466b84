import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  adjustPValues,
  comparePairs,
  compareScores,
  fewestTelling,
  meanInterval,
  shareInterval,
} from './paired';
import { Random, RUN_CASES, worseRate } from './simulation';

const figures = JSON.parse(readFileSync(join(__dirname, 'paired.fixtures.json'), 'utf8'));
const near = (values) => values.map((value) => expect.closeTo(value, 7));
const signs = (better, worse) => [...Array(better).fill(1), ...Array(worse).fill(-1)];
const pairs = (differences, count = differences.length) => ({ count, differences, reach: 1 });

describe('beside SciPy and statsmodels', () => {
  it.each(figures.binary)(
    "is McNemar's test of $better better and $worse worse",
    ({ better, worse, count, ci, pValue, binomial }) => {
      const test = comparePairs(pairs(signs(better, worse), count));
      expect(test).toEqual({
        difference: (better - worse) / count,
        ci: near(ci),
        pValue: expect.closeTo(pValue, 9),
      });
      expect(test.pValue).toBeCloseTo(binomial, 4);
    },
  );

  it.each(figures.graded)(
    'is the permutation test of graded scores, %#',
    ({ differences, count, ci, pValue }) => {
      const test = comparePairs(pairs(differences.split(' ').map(Number), count));
      expect(test.ci).toEqual(near(ci));
      // SciPy samples the signs of the larger cases.
      expect(Math.abs(test.pValue - pValue)).toBeLessThan(0.0005 + 0.03 * pValue);
    },
  );

  it("has Wilson's and Student's intervals, and Holm's correction", () => {
    for (const share of figures.shares) expect(shareInterval(share)).toEqual(near(share.ci));
    expect(meanInterval(figures.mean)).toEqual(near(figures.mean.ci));
    expect(adjustPValues(figures.holm.given)).toEqual(near(figures.holm.adjusted));
  });
});

describe('few differences', () => {
  it('prove nothing, however alike they are', () => {
    const { pValue, ci } = comparePairs(pairs([-0.5, -0.5, -0.5]));
    expect(pValue).toBe(0.25);
    expect(ci[1]).toBeGreaterThan(0);
  });

  it('leave doubt when there are none', () => {
    const [{ pValue, ci }] = compareScores([pairs([], 20)]);
    expect([pValue, ci[0] < -0.1, ci[1] > 0.1]).toEqual([1, true, true]);
  });

  it.each([1, 2, 5])('first tell at `fewestTelling`, for %i scores', (scores) => {
    const pValueAt = (worse) => compareScores(Array(scores).fill(pairs(signs(0, worse))))[0].pValue;
    expect(pValueAt(fewestTelling(scores))).toBeLessThanOrEqual(0.05);
    expect(pValueAt(fewestTelling(scores) - 1)).toBeGreaterThan(0.05);
  });

  it('are not corrected for a score on which the runs agree', () => {
    const tests = compareScores([pairs([], 6), pairs(signs(0, 6))]);
    expect(tests.map(({ pValue }) => pValue)).toEqual([1, 1 / 32]);
  });
});

describe('huge differences', () => {
  const pValueOf = (differences) => comparePairs(pairs(differences)).pValue;

  it.each([40, 300, 400])('do not hide that all of %i others fell too', (count) => {
    for (const outliers of [1, 2, 5, 13, 25])
      for (const size of [6e4, 1e100])
        expect(pValueOf([...signs(0, count), ...Array(outliers).fill(-size)])).toBeLessThan(1e-4);
  });

  it.each([40, 400])('tell as much as their signs do, among %i that cancel out', (count) => {
    const noise = signs(count / 2, count / 2);
    expect(pValueOf([...noise, -1e6])).toBeGreaterThan(0.45);
    expect(pValueOf([...noise, ...Array(10).fill(-1e6)])).toBeLessThan(2 / 2 ** 10);
  });

  it.each([40, 400])('raise no more false alarms, among %i others', (count) => {
    const random = new Random(5);
    const sizes = [1e6, 1e4, ...Array(count).fill(1)];
    const pValues = Array.from({ length: 600 }, () =>
      pValueOf(sizes.map((size) => (random.chance(0.5) ? size : -size))),
    );
    expect(pValues.filter((pValue) => pValue <= 0.05).length).toBeLessThan(42);
  });
});

describe('in simulation', () => {
  const cases = Object.entries(RUN_CASES);

  it.each(cases)('finds an equal run worse in at most 5%% of trials: %s', (_, draw) => {
    for (const items of [8, 30]) expect(worseRate(draw, { items, trials: 300 })).toBeLessThan(0.05);
  });

  it.each(cases)('finds a run that is worse: %s', (_, draw) => {
    expect(worseRate(draw, { items: 1000, trials: 10, loss: 0.3 })).toBeGreaterThan(0.8);
  });

  it('covers a true difference that comes from few items', () => {
    const random = new Random(3);
    const intervals = Array.from({ length: 1000 }, () => {
      const draws = Array.from({ length: 30 }, () => -random.chance(0.05));
      return comparePairs(pairs(draws.filter(Boolean), 30)).ci;
    });
    expect(intervals.filter(([low, high]) => low <= -0.05 && -0.05 <= high).length).toBeGreaterThan(
      940,
    );
  });
});
