import { compareQuantiles, summarizeQuantile } from '@assay/statistics';
import type { Metric } from '../../experiments/metric';
import { indexIn } from '../../tallies/plan';
import type { Reading } from '../../tallies/tally-reader';
import { type Arm, type Method, sharedPeriods, type Slice } from './method';

export function byQuantiles(
  metric: Metric,
  quantile: number,
  { quantiles }: Reading,
  slice: Slice,
): Method | undefined {
  const measure = quantiles ? indexIn(quantiles.plan, metric) : -1;
  if (
    !quantiles ||
    measure < 0 ||
    (slice.segment && !quantiles.plan.segments.includes(slice.segment))
  )
    return undefined;
  const groupsOf = ({ variant, isIgnored }: Arm) =>
    quantiles.groups.filter(
      (group) =>
        !isIgnored &&
        group.measure === measure &&
        group.variantId === variant.id &&
        group.segment === slice.segment &&
        group.label === slice.label,
    );
  const during = (period: number, arm: Arm) =>
    groupsOf(arm).find((group) => group.period === period) ?? summarizeQuantile([], quantile);
  return {
    describe(arm) {
      const whole = groupsOf(arm).find(({ period }) => period === null) ?? groupsOf(arm)[0];
      return { mean: whole?.value ?? null, contributors: whole?.units ?? 0, daily: [] };
    },
    compare: (control, variant, alpha) =>
      compareQuantiles(
        sharedPeriods(control, variant).map((period) => ({
          control: during(period, control),
          variant: during(period, variant),
        })),
        quantile,
        alpha,
      ),
  };
}
