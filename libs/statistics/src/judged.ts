// Prediction-powered inference (Angelopoulos et al., arXiv:2301.09633): a judge scores many answers,
// and experts' scores for a random few of them measure its bias.
import {
  combine,
  type Comparison,
  type Estimate,
  independent,
  type Pair,
  sum,
  untested,
} from './comparison';
import { type Arm, BEFORE, DURING, meanOf, Moments, together } from './moments';
import { ONE, type UnitTotals } from './running-sums';

/** Each arm needs this many answers that both the judge and an expert have scored. */
const MIN_REVIEWED = 10;

/** One unit's answers. */
interface JudgedTotals {
  judged: number;
  /** The sum of the judge's scores. */
  scores: number;
  /** Those of the judged answers that an expert has scored too. */
  reviewed: number;
  /** The sum of expert − judge over those. */
  corrections: number;
}

/** The corrections take the place that a unit's history has under CUPED. */
export const judgedUnit = (totals: JudgedTotals): UnitTotals => ({
  x: totals.scores,
  y: totals.judged,
  preX: totals.corrections,
  preY: totals.reviewed,
  contributes: totals.judged > 0,
});

const [SCORES, CORRECTIONS] = [DURING, BEFORE];

export interface JudgedMean {
  /** `null` until an answer is reviewed, so that the judge's word never passes for the truth. */
  mean: number | null;
  judgeMean: number | null;
  reviewed: number;
}

export function judgedMeanOf(arm: Arm): JudgedMean {
  const judgeMean = meanOf(arm, 'ratio');
  const correction = new Moments(arm, 'ratio').mean(CORRECTIONS);
  return {
    mean: judgeMean === null || correction === null ? null : judgeMean + correction,
    judgeMean,
    reviewed: Number(arm.sums.sum('preY') / ONE),
  };
}

/** What the variance of a corrected mean is made of. */
export interface JudgedVariance {
  /** The units with judged answers, and in effect those with reviewed ones. */
  judgedUnits: number;
  reviewedUnits: number;
  ofJudge: number;
  ofCorrection: number;
  /** The reviewed answers are among the judged ones, so the two means err together. */
  covariance: number;
}

export function judgedVarianceOf(arm: Arm): JudgedVariance {
  const moments = new Moments(arm, 'ratio');
  const judgedUnits = moments.contributors;
  const reviewedUnits = moments.effectiveUnits(CORRECTIONS);
  // Bessel's correction, for the few units that the second mean rests on.
  const fewer = (1 - 1 / judgedUnits) / (1 - 1 / reviewedUnits);
  return {
    judgedUnits,
    reviewedUnits,
    ofJudge: moments.variance(SCORES),
    ofCorrection: moments.variance(CORRECTIONS) * fewer,
    covariance: moments.covariance(SCORES, CORRECTIONS),
  };
}

const whole = ({ ofJudge, ofCorrection, covariance }: JudgedVariance) =>
  Math.max(0, ofJudge + ofCorrection + 2 * covariance);

function estimate(stratum: Pair<Arm>): Estimate {
  const each = <T>(of: (side: keyof Pair<unknown>) => T) => ({
    control: of('control'),
    variant: of('variant'),
  });
  const means = each((side) => judgedMeanOf(stratum[side]).mean ?? 0);
  const own = each((side) => judgedVarianceOf(stratum[side]));
  const both = judgedVarianceOf(together([stratum.control, stratum.variant]));
  const pooled = each(
    (side) =>
      ((both.ofJudge + 2 * both.covariance) * both.judgedUnits) / own[side].judgedUnits +
      (both.ofCorrection * both.reviewedUnits) / own[side].reviewedUnits,
  );
  // Ten reviews can all agree with a judge that is wrong one time in seven. So allow for one more
  // that differs by a whole point, or by two of the judge's standard deviations if that is more.
  const squaredStep = Math.max(1, 4 * both.ofJudge * both.judgedUnits);
  const unseen = each((side) => squaredStep / own[side].reviewedUnits ** 2);

  const fixed = each((side) => whole(own[side]) + (own[side].ofCorrection > 0 ? 0 : unseen[side]));
  const isPooled = pooled.control + pooled.variant > whole(own.control) + whole(own.variant);
  const guarded = independent(
    each((side) => (isPooled ? Math.max(0, pooled[side]) : whole(own[side])) + unseen[side]),
  );
  return {
    units: each((side) => own[side].reviewedUnits),
    difference: means.variant - means.control,
    baseline: means.control,
    fixed: independent(fixed),
    parts: (['control', 'variant'] as const).map((side) => ({
      variance: fixed[side],
      degreesOfFreedom: own[side].reviewedUnits - 1,
    })),
    low: guarded,
    high: guarded,
  };
}

const lackOf = (arm: Arm) => Math.max(0, MIN_REVIEWED - judgedMeanOf(arm).reviewed);

/** The answers of a single unit say nothing of how units differ. */
const hasEnoughReviews = (arm: Arm) =>
  lackOf(arm) === 0 && new Moments(arm, 'ratio').effectiveUnits(CORRECTIONS) >= 2;

/** How many more reviews each arm needs for a test, in the period that is nearest to having one. */
function reviewsLacking(strata: Pair<Arm>[]): Pair<number> {
  return strata
    .map(({ control, variant }) => ({ control: lackOf(control), variant: lackOf(variant) }))
    .reduce((a, b) => (a.control + a.variant < b.control + b.variant ? a : b), {
      control: MIN_REVIEWED,
      variant: MIN_REVIEWED,
    });
}

/** As `compareMeans`, for arms whose units were added as `judgedUnit`s. */
export function compareJudged(all: Pair<Arm>[], alpha?: number): Comparison {
  const where = (holds: (arm: Arm) => boolean) =>
    all.filter(({ control, variant }) => holds(control) && holds(variant));
  const large = where(hasEnoughReviews);
  if (large.length > 0) return combine(large.map(estimate), { sequential: true, alpha });
  const rough = untested(
    where((arm) => judgedMeanOf(arm).mean !== null).map((stratum) => {
      const [control, variant] = [judgedMeanOf(stratum.control), judgedMeanOf(stratum.variant)];
      return {
        units: { control: control.reviewed, variant: variant.reviewed },
        difference: (variant.mean ?? 0) - (control.mean ?? 0),
        baseline: control.mean ?? 0,
      };
    }),
  );
  return { ...rough, reviewsLacking: reviewsLacking(all) };
}

/**
 * The share of the variance that the judge removes from the experts' own means. At 0 or below it
 * adds nothing. `null` with too few reviews, or while the experts have given one score throughout.
 */
export function judgeGain(arms: { judged: Arm; experts: Arm }[]): number | null {
  const isEnough = ({ judged, experts }: (typeof arms)[number]) =>
    hasEnoughReviews(judged) && experts.sums.contributors >= 2;
  if (!arms.every(isEnough)) return null;
  const alone = sum(arms, ({ experts }) => new Moments(experts, 'ratio').variance(DURING));
  return alone > 0 ? 1 - sum(arms, ({ judged }) => whole(judgedVarianceOf(judged))) / alone : null;
}
