import tCdf from '@stdlib/stats-base-dists-t-cdf';
import tQuantile from '@stdlib/stats-base-dists-t-quantile';
import { type RareValues, widen } from './rare-values';
import { ALPHA, criticalValue, sequentialPValue, Z_POWER } from './sequential';

type Interval = [low: number, high: number];

export interface Test {
  ci: Interval;
  /** Of `relative_lift`. `null` until the control's mean is known not to be zero. */
  relative_ci: Interval | null;
  p_value: number;
}

export interface Comparison {
  difference: number | null;
  relative_lift: number | null;
  fixed: Test | null;
  sequential: Test | null;
  /** The share of the sequential test's variance that CUPED removed. */
  variance_reduction: number | null;
  /** The absolute difference that the sequential test would show with 80% power at this size. */
  detectable_effect: number | null;
  /** Why there is no sequential test. */
  shortfall?: 'too_few_units' | 'no_variance';
  /** For a judged metric without a test: how many more reviewed answers each arm needs. */
  reviewsLacking?: Pair<number>;
  /** Plain data for `sequentialInterval`. It is not meant for an API's response. */
  evidence?: Evidence;
}

export const NO_COMPARISON: Comparison = Object.freeze({
  difference: null,
  relative_lift: null,
  fixed: null,
  sequential: null,
  variance_reduction: null,
  detectable_effect: null,
});

export interface Pair<T> {
  control: T;
  variant: T;
}

/** The variances of a difference and of the control's mean, and the covariance of the two. */
export interface Spread {
  difference: number;
  baseline: number;
  covariance: number;
}

interface Evidence {
  /** Contributing, in both arms. */
  units: number;
  /** The standard errors towards each end of the interval. */
  errors: Interval;
  rare: RareValues | null;
}

/** What one allocation period says. */
export interface Estimate {
  units: Pair<number>;
  difference: number;
  baseline: number;
  fixed: Spread;
  /** The independent parts of `fixed.difference`. */
  parts: { variance: number; degreesOfFreedom: number }[];
  /** Towards each end of the sequential interval. */
  low: Spread;
  high: Spread;
}

export const sum = <T>(items: T[], of: (item: T) => number): number =>
  items.reduce((total, item) => total + of(item), 0);

export const independent = ({ control, variant }: Pair<number>): Spread => ({
  difference: control + variant,
  baseline: control,
  covariance: -control,
});

/**
 * Averages over periods, each weighed by what its smaller arm can say. By the plain number of
 * units, a 1% canary of 20 would weigh as much as an even split, on a variance it cannot estimate.
 */
export function weigh<T extends { units: Pair<number> }>(periods: T[]) {
  const size = ({ units: { control, variant } }: T) => (control * variant) / (control + variant);
  const whole = sum(periods, size);
  const weight = (period: T) => size(period) / whole;
  return {
    weight,
    mean: (of: (period: T) => number) => sum(periods, (period) => weight(period) * of(period)),
    variance: (of: (period: T) => number) =>
      sum(periods, (period) => weight(period) ** 2 * of(period)),
  };
}

function lift(difference: number, baseline: number) {
  const relative = difference / Math.abs(baseline);
  return { difference, relative_lift: Number.isFinite(relative) ? relative : null };
}

/** For periods that are too small for either test. */
export function untested(periods: Pick<Estimate, 'units' | 'difference' | 'baseline'>[]) {
  const { mean } = weigh(periods);
  return {
    ...NO_COMPARISON,
    ...(periods.length > 0 &&
      lift(
        mean(({ difference }) => difference),
        mean(({ baseline }) => baseline),
      )),
    shortfall: 'too_few_units',
  } satisfies Comparison;
}

/**
 * One end of Fieller's interval for difference / |baseline|. Unlike the delta method's, it excludes
 * zero exactly when the absolute interval does. NaN where the baseline may be zero.
 */
function relativeEnd(
  difference: number,
  baseline: number,
  spread: Spread,
  signedCritical: number,
): number {
  const scale = (signedCritical / baseline) ** 2;
  const estimate = difference / Math.abs(baseline);
  const [own, shared] = [scale * spread.baseline, scale * spread.covariance * Math.sign(baseline)];
  if (!(own < 1)) return NaN;
  const square =
    (1 - own) * scale * spread.difference + estimate * (own * estimate - 2 * shared) + shared ** 2;
  return (
    (estimate - shared + Math.sign(signedCritical) * Math.sqrt(Math.max(0, square))) / (1 - own)
  );
}

const bounded = (interval: Interval) => (interval.every(Number.isFinite) ? interval : null);

function intervalOf(
  difference: number,
  { units, errors, rare }: Evidence,
  alpha: number,
): Interval {
  const critical = criticalValue(units, alpha);
  const endAt = (side: number, error: number) => {
    const end = difference + side * critical * error;
    return rare ? widen(rare, { difference, end, side, critical }) : end;
  };
  return [endAt(-1, errors[0]), endAt(1, errors[1])];
}

/** The sequential interval at another level. It excludes zero exactly when `p_value < alpha`. */
export function sequentialInterval(
  { difference, sequential, evidence }: Pick<Comparison, 'difference' | 'sequential' | 'evidence'>,
  alpha: number,
): Interval | null {
  if (!(alpha > 0 && alpha < 1)) throw new RangeError(`alpha must be between 0 and 1: ${alpha}`);
  if (difference === null || sequential === null) return null;
  if (!evidence) throw new TypeError('sequentialInterval needs the comparison with its `evidence`');
  return intervalOf(difference, evidence, alpha);
}

interface Testing {
  sequential: boolean;
  rare?: RareValues | null;
  alpha?: number;
}

/**
 * Tests the average of the periods' differences. Pooling their units instead would take a baseline
 * that rises while a variant is ramped up for that variant's effect.
 */
export function combine(
  periods: Estimate[],
  { sequential, rare = null, alpha = ALPHA }: Testing,
): Comparison {
  const { weight, mean, variance } = weigh(periods);
  const difference = mean((period) => period.difference);
  const baseline = mean((period) => period.baseline);
  const spreadOf = (name: 'fixed' | 'low' | 'high'): Spread => ({
    difference: variance((period) => period[name].difference),
    baseline: variance((period) => period[name].baseline),
    covariance: variance((period) => period[name].covariance),
  });
  const relative = (low: Spread, high: Spread, critical: number) =>
    bounded([
      relativeEnd(difference, baseline, low, -critical),
      relativeEnd(difference, baseline, high, critical),
    ]);

  function fixedTest(spread: Spread): Test | null {
    if (!(spread.difference > 0 && spread.difference < Infinity)) return null;
    // Satterthwaite's, in shares of the variance so that no square leaves the range of a double.
    const degreesOfFreedom =
      1 /
      sum(periods, (period) =>
        sum(
          period.parts,
          (part) =>
            ((weight(period) ** 2 * part.variance) / spread.difference) ** 2 /
            part.degreesOfFreedom,
        ),
      );
    const error = Math.sqrt(spread.difference);
    const critical = tQuantile(1 - alpha / 2, degreesOfFreedom);
    return {
      ci: [difference - critical * error, difference + critical * error],
      relative_ci: relative(spread, spread, critical),
      p_value: 2 * tCdf(-Math.abs(difference / error), degreesOfFreedom),
    };
  }

  const result = {
    ...NO_COMPARISON,
    ...lift(difference, baseline),
    fixed: fixedTest(spreadOf('fixed')),
  };
  if (!sequential) return { ...result, shortfall: 'too_few_units' };
  const [low, high] = [spreadOf('low'), spreadOf('high')];
  const errors: Interval = [Math.sqrt(low.difference), Math.sqrt(high.difference)];
  const largest = Math.max(...errors);
  if (!Number.isFinite(largest) || (largest === 0 && !rare))
    return { ...result, shortfall: 'no_variance' };

  const units = sum(periods, (period) => period.units.control + period.units.variant);
  const evidence = { units, errors, rare };
  const critical = criticalValue(units, alpha);
  const z = difference === 0 ? 0 : difference / errors[difference > 0 ? 0 : 1];
  const ci = intervalOf(difference, evidence, alpha);
  // So that the relative interval is widened for rare values as well.
  const reaching = (end: number, spread: Spread) => ({
    ...spread,
    difference: Math.max(spread.difference, ((end - difference) / critical) ** 2),
  });
  return {
    ...result,
    sequential: {
      ci,
      relative_ci: relative(reaching(ci[0], low), reaching(ci[1], high), critical),
      p_value: sequentialPValue(units, z),
    },
    detectable_effect: largest > 0 ? (critical + Z_POWER) * largest : null,
    evidence,
  };
}
