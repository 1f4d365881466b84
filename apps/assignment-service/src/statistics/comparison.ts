import { fixedTest, sequentialTest, type Test } from './inference';
import { meanOf, type Moments, varianceOfMean } from './moments';

/** The two arms within one allocation period. */
export interface Stratum {
  control: Moments;
  variant: Moments;
}

export interface Comparison {
  difference: number | null;
  relative_lift: number | null;
  fixed: Test | null;
  sequential: Test | null;
  /** Why there are no tests. */
  shortfall?: 'too_few_units' | 'no_variance';
}

export const NO_COMPARISON: Comparison = {
  difference: null,
  relative_lift: null,
  fixed: null,
  sequential: null,
};

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/**
 * How much a period can say of a difference, which its smaller arm limits. By the plain number of
 * units, a 1% canary of 20 would weigh as much as an even split, on a variance it cannot estimate.
 */
const effectiveSize = ({ control, variant }: Stratum) =>
  (control.n * variant.n) / (control.n + variant.n);

const having = (strata: Stratum[], units: number) =>
  strata.filter(({ control, variant }) =>
    [control, variant].every((arm) => arm.n >= units && meanOf(arm) !== null),
  );

/**
 * Compares within each period and combines by size. Pooling instead would take a baseline that
 * rises while a variant is ramped up for that variant's effect. With one period this is plain Welch.
 */
export function compare(all: Stratum[]): Comparison {
  const testable = having(all, 2);
  const strata = testable.length > 0 ? testable : having(all, 1);
  if (strata.length === 0) return { ...NO_COMPARISON, shortfall: 'too_few_units' };

  const units = sum(strata.map(({ control, variant }) => control.n + variant.n));
  const arm = (side: keyof Stratum) =>
    strata.map((stratum) => ({
      moments: stratum[side],
      weight: effectiveSize(stratum) / sum(strata.map(effectiveSize)),
    }));
  const mean = (side: keyof Stratum) =>
    sum(arm(side).map(({ moments, weight }) => weight * (meanOf(moments) ?? 0)));
  const difference = mean('variant') - mean('control');
  const lift = difference / Math.abs(mean('control'));
  const untested = {
    ...NO_COMPARISON,
    difference,
    relative_lift: Number.isFinite(lift) ? lift : null,
  };
  if (testable.length === 0) return { ...untested, shortfall: 'too_few_units' };

  const arms = (['control', 'variant'] as const).map((side) =>
    arm(side).map(({ moments, weight }) => ({
      n: moments.n,
      variance: weight ** 2 * varianceOfMean(moments),
    })),
  );
  if (arms.some((parts) => parts.every(({ variance }) => variance === 0)))
    return { ...untested, shortfall: 'no_variance' };

  const variance = sum(arms.flat().map((part) => part.variance));
  // Satterthwaite's, in shares of the variance so that no square leaves the range of a double.
  const degreesOfFreedom =
    1 / sum(arms.flat().map((part) => (part.variance / variance) ** 2 / (part.n - 1)));
  const estimate = { difference, standardError: Math.sqrt(variance), degreesOfFreedom, units };
  return { ...untested, fixed: fixedTest(estimate), sequential: sequentialTest(estimate) };
}
