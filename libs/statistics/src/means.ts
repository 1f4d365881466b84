import {
  combine,
  type Comparison,
  type Estimate,
  type Pair,
  type Spread,
  untested,
  weigh,
} from './comparison';
import {
  type Arm,
  BEFORE,
  contributorsOf,
  DURING,
  meanOf,
  Moments,
  type Shape,
  together,
} from './moments';
import type { RareValues } from './rare-values';
import { MIN_UNITS } from './sequential';

export interface MeanOptions {
  shape: Shape;
  cuped?: boolean;
  /**
   * Every value is known to be 0 or 1, as in a conversion. Two arms at 0%, or at 100%, then have a
   * sequential interval. The data cannot say this: a sum that is 0 so far may be 1,000 next.
   */
  binary?: boolean;
  /** The level of the intervals, if not `ALPHA`. */
  alpha?: number;
}

/** With only so many rare values met, their size is taken to be twice what was seen. */
const VALUES_TO_TRUST = 10;

/** A mean's variance with and without CUPED, and the covariance of the two. */
interface Variances {
  adjusted: number;
  plain: number;
  shared: number;
}

interface MeanEstimate extends Estimate {
  pooledVariance: number;
  /** What `low.difference` would be without CUPED. */
  plainVariance: number;
}

/** CUPED's coefficient. It is fitted to both arms as one, so that it cannot favour either. */
function slopeOf(arms: Moments[], both: Moments): number {
  const hasHistory = (arm: Moments) =>
    arm.contributors >= MIN_UNITS && arm.effectiveUnits(BEFORE) >= MIN_UNITS;
  const before = arms.every(hasHistory) ? both.variance(BEFORE) : 0;
  return before > 0 ? both.covariance(DURING, BEFORE) / before : 0;
}

function variancesOf(group: Moments, slope: number): Variances {
  const plain = group.variance(DURING);
  if (slope === 0) return { adjusted: plain, plain, shared: plain };
  const explained = slope * group.covariance(DURING, BEFORE);
  const adjusted = plain - 2 * explained + slope * (slope * group.variance(BEFORE));
  // Where history predicts every value, what is left is rounding error, of either sign.
  return { adjusted: Math.max(adjusted, 1e-12 * plain), plain, shared: plain - explained };
}

const spreadOf = (control: Variances, variant: Variances): Spread => ({
  difference: control.adjusted + variant.adjusted,
  baseline: control.plain,
  covariance: -control.shared,
});

function estimate(stratum: Pair<Arm>, { shape, cuped }: MeanOptions): MeanEstimate {
  const control = new Moments(stratum.control, shape);
  const variant = new Moments(stratum.variant, shape);
  const both = new Moments(together([stratum.control, stratum.variant]), shape);
  const slope = cuped ? slopeOf([control, variant], both) : 0;
  const gap = (ratio: typeof DURING) => (variant.mean(ratio) ?? 0) - (control.mean(ratio) ?? 0);

  const [ofControl, ofVariant] = [variancesOf(control, slope), variancesOf(variant, slope)];
  const ofBoth = variancesOf(both, slope);
  const pooledFor = ({ contributors }: Moments): Variances => ({
    adjusted: (ofBoth.adjusted * both.contributors) / contributors,
    plain: (ofBoth.plain * both.contributors) / contributors,
    shared: (ofBoth.shared * both.contributors) / contributors,
  });
  const [asControl, asVariant] = [pooledFor(control), pooledFor(variant)];
  const [welch, pooled] = [spreadOf(ofControl, ofVariant), spreadOf(asControl, asVariant)];
  // By its own variance, a small arm that has not yet met a large value looks precise.
  const guarded = pooled.difference > welch.difference ? pooled : welch;
  const fallsBack = guarded === pooled && (ofControl.plain === 0 || ofVariant.plain === 0);

  return {
    units: { control: control.contributors, variant: variant.contributors },
    // Arms that differ only by rounding do not differ.
    difference: ofBoth.plain === 0 ? 0 : gap(DURING) - (slope === 0 ? 0 : slope * gap(BEFORE)),
    baseline: control.mean(DURING) ?? 0,
    fixed: fallsBack ? pooled : welch,
    parts: fallsBack
      ? [{ variance: pooled.difference, degreesOfFreedom: both.contributors - 2 }]
      : [
          { variance: ofControl.adjusted, degreesOfFreedom: control.contributors - 1 },
          { variance: ofVariant.adjusted, degreesOfFreedom: variant.contributors - 1 },
        ],
    low: guarded,
    high: guarded,
    pooledVariance: pooled.difference,
    plainVariance: Math.max(ofControl.plain + ofVariant.plain, asControl.plain + asVariant.plain),
  };
}

/** `null` unless the values are bounded on one side and their spread exceeds their distance from it. */
function rareValuesOf(
  strata: Pair<Arm>[],
  periods: MeanEstimate[],
  { shape, binary }: MeanOptions,
): RareValues | null {
  const arm = together(strata.flatMap(({ control, variant }) => [control, variant]));
  if (arm.sums.hasNegatives) return null;
  const all = new Moments(arm, shape);
  const mean = all.mean(DURING) ?? 0;
  const direction = mean > 0.5 && all.looksLikeShare ? -1 : 1;
  const perUnit = all.variance(DURING) * all.contributors;
  const { variance } = weigh(periods);
  const pooledVariance = variance((period) => period.pooledVariance);
  const distance = direction === 1 ? mean : 1 - mean;
  const level = pooledVariance > 0 ? distance : 0;
  if (!binary && (level <= 0 || perUnit < level ** 2)) return null;
  const size = level > 0 ? level + perUnit / level : 1;
  // A few small refunds say little of how large the next may be.
  const met = (all.contributors * level) / size;
  return {
    level,
    direction,
    size: binary ? size : size * (1 + VALUES_TO_TRUST / met),
    control: 1 / variance(({ units }) => 1 / units.control),
    variant: 1 / variance(({ units }) => 1 / units.variant),
    pooledVariance,
  };
}

/**
 * Compares a variant with the control, given one stratum for each allocation period. Once any
 * period is large enough for a test, those that are not are left out of every figure.
 */
export function compareMeans(all: Pair<Arm>[], options: MeanOptions): Comparison {
  const { shape, alpha } = options;
  const having = (units: number) =>
    all.filter(({ control, variant }) =>
      [control, variant].every(
        (arm) => contributorsOf(arm, shape) >= units && meanOf(arm, shape) !== null,
      ),
    );
  const large = having(MIN_UNITS);
  const strata = large.length > 0 ? large : having(2);
  if (strata.length === 0)
    return untested(
      having(1).map(({ control, variant }) => ({
        units: { control: contributorsOf(control, shape), variant: contributorsOf(variant, shape) },
        difference: (meanOf(variant, shape) ?? 0) - (meanOf(control, shape) ?? 0),
        baseline: meanOf(control, shape) ?? 0,
      })),
    );

  const periods = strata.map((stratum) => estimate(stratum, options));
  if (large.length === 0) return combine(periods, { sequential: false, alpha });
  const comparison = combine(periods, {
    sequential: true,
    alpha,
    rare: rareValuesOf(strata, periods, options),
  });
  const { variance } = weigh(periods);
  const plain = variance((period) => period.plainVariance);
  return options.cuped && comparison.sequential && plain > 0
    ? { ...comparison, variance_reduction: 1 - variance(({ low }) => low.difference) / plain }
    : comparison;
}
