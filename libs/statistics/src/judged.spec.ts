import { ALPHA, compareJudged, compareMeans, judgedMeanOf, judgedUnit, judgeGain } from '.';
import { arm, repeat, times } from './arms.fixtures';
import { judgedVarianceOf } from './judged';
import figures from './judged.fixtures.json';
import { judgedRate, JUDGES, SPLITS, worthOf } from './simulation';

const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** From each unit's answers, as `[judge, expert?]`. */
const armOf = (units) =>
  arm(
    units.map((answers) => {
      const reviewed = answers.filter(([, expert]) => expert !== undefined);
      return judgedUnit({
        judged: answers.length,
        scores: total(answers.map(([judge]) => judge)),
        reviewed: reviewed.length,
        corrections: total(reviewed.map(([judge, expert]) => expert - judge)),
      });
    }),
  );
const compare = (control, variant) =>
  compareJudged([{ control: armOf(control), variant: armOf(variant) }]);

/** As tools/oracles/judged_figures.py makes them. */
function scores(seed, units, most) {
  const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  return times(units, () => {
    const own = 1 + below(3);
    return times(1 + below(most), () => {
      const expert = own + below(3);
      return [Math.min(5, expert + Math.floor(below(3) / 2)), below(8) === 0 ? expert : undefined];
    });
  });
}

/** Without Bessel's corrections, which neither oracle makes. */
function uncorrected(sample) {
  const { judgedUnits, reviewedUnits, ofJudge, ofCorrection, covariance } =
    judgedVarianceOf(sample);
  return {
    ofJudge: ofJudge * (1 - 1 / judgedUnits),
    ofCorrection: ofCorrection * (1 - 1 / reviewedUnits),
    covariance: covariance * (1 - 1 / judgedUnits),
  };
}

it("has ppi-python's estimate, and its error but for the covariance", () => {
  const sample = armOf(scores(1, 2000, 1));
  const { ofJudge, ofCorrection } = uncorrected(sample);
  expect(judgedMeanOf(sample).mean).toBeCloseTo(figures.ppi.mean, 10);
  expect(Math.sqrt(ofJudge + ofCorrection)).toBeCloseTo(figures.ppi.error, 10);
});

it("has statsmodels' variances where a unit has several answers", () => {
  const sample = armOf(scores(2, 700, 5));
  const ours = { mean: judgedMeanOf(sample).mean, ...uncorrected(sample) };
  for (const [name, figure] of Object.entries(figures.clustered))
    expect(ours[name]).toBeCloseTo(figure, 10);
});

it("is the experts' own test once they have reviewed every answer", () => {
  const experts = [3, 4].map((seed) => scores(seed, 300, 1).map(([[score]]) => score));
  const judged = experts.map((own) => own.map((score, at) => [[score + (at % 3), score]]));
  const [control, variant] = experts.map(arm);
  const { fixed } = compareMeans([{ control, variant }], { shape: 'per_unit' });
  expect(compare(...judged).fixed.ci).toEqual(fixed.ci.map((end) => expect.closeTo(end, 9)));
});

it('has no mean without a review, and no test below ten in either arm', () => {
  const having = (reviews) => times(50, (at) => [[at % 2, at < reviews ? 1 : undefined]]);
  expect(judgedMeanOf(armOf(having(0)))).toEqual({ mean: null, judgeMean: 0.5, reviewed: 0 });
  expect(compare(having(12), having(9))).toMatchObject({
    difference: expect.any(Number),
    fixed: null,
    sequential: null,
    reviewsLacking: { control: 0, variant: 1 },
  });
  expect(compare(having(10), having(10)).sequential).not.toBeNull();
  const oneUnit = [repeat(30, [0, 1]), ...having(0)];
  expect(compare(having(10), oneUnit)).toMatchObject({ fixed: null, sequential: null });
  expect(judgeGain([{ judged: armOf(oneUnit), experts: arm([1, 0]) }])).toBeNull();
});

it('does not trust a judge because ten reviews happen to agree with it', () => {
  const passing = (share) =>
    times(20_000, (at) => {
      const score = Number(at % 20 < share * 20);
      return [[score, at % 2001 === 0 ? score : undefined]];
    });
  const { difference, fixed, sequential } = compare(passing(0.6), passing(0.75));
  expect(difference).toBeCloseTo(0.15);
  expect(Math.min(fixed.p_value, sequential.p_value)).toBeGreaterThan(ALPHA);
});

// The quick part of `npm run bench -- calibration`.
describe('in simulation', () => {
  it('a judge that favours a variant makes it win alone, and not with experts', () => {
    const rate = (reading, lift) =>
      judgedRate(JUDGES['favours the variant by 15 points'], {
        ...{ split: SPLITS['50/50'], runs: 20, units: 3000, growth: 0.2, seed: 1 },
        reading,
        lift,
      });
    expect(rate('judge alone', 0)).toBe(1);
    expect(rate('corrected', 0)).toBeLessThanOrEqual(ALPHA);
    expect(rate('corrected', 0.6)).toBeGreaterThan(0.8);
  });

  it('a good judge narrows the interval, and a random one adds no bias', () => {
    const trials = { runs: 12, units: 5000, seed: 1 };
    const good = worthOf(JUDGES['agrees 90% of the time'], trials);
    expect(good.width).toBeLessThan(0.8);
    expect(good.warned).toBe(0);
    const random = worthOf(JUDGES['answers at random'], trials);
    expect(Math.abs(random.bias)).toBeLessThan(0.03);
    expect(random.warned).toBeCloseTo(1);
  });
});
