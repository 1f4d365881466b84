import {
  ALPHA,
  type Comparison,
  NO_COMPARISON,
  type SampleRatio,
  type Test,
} from '@assay/statistics';
import type { Metric } from '../experiments/metric';
import type { Figures } from '../tallies/cells';
import { indexIn } from '../tallies/plan';
import type { Reading } from '../tallies/tally-reader';
import { byJudge } from './methods/by-judge';
import { byMeans } from './methods/by-means';
import { byQuantiles } from './methods/by-quantiles';
import type { Arm, ArmOutcome, Method, Slice } from './methods/method';
import type { MetricResult, Results } from './results.dto';

export interface MetricAnalysis {
  metric: Metric;
  /** The control's comes first. */
  outcomes: ArmOutcome[];
  /** The events that it has counted, or `null` while it is still being worked out. */
  events: number | null;
}

export interface Analysis {
  arms: Arm[];
  shares: Results['variants'];
  srm: SampleRatio;
  metrics: MetricAnalysis[];
  /** Of all units but the holders of disabled variants. */
  oddities: Figures['oddities'];
  unknownVariantIds: string[];
  /** The holders of disabled variants. */
  disabledUnits: number;
}

export const ALL_UNITS: Slice = { segment: '', label: '', among: 1 };

function methodFor(
  metric: Metric,
  measure: number,
  reading: Reading,
  slice: Slice,
): Method | undefined {
  if (measure < 0) return undefined;
  if (metric.quantile) return byQuantiles(metric, metric.quantile, reading, slice);
  return (metric.kind === 'judged' ? byJudge : byMeans)(metric, measure, reading);
}

/** Bonferroni's correction of the p-values. The intervals have been taken at the corrected level. */
function corrected(comparison: Comparison, among: number): Comparison {
  const correct = (test: Test | null) =>
    test && { ...test, p_value: Math.min(1, test.p_value * among) };
  return {
    ...comparison,
    fixed: correct(comparison.fixed),
    sequential: correct(comparison.sequential),
  };
}

export function analyseMetric(
  metric: Metric,
  arms: Arm[],
  reading: Reading,
  slice: Slice,
): MetricAnalysis {
  const measure = reading.countedUntil === null ? -1 : indexIn(reading.plan, metric);
  const method = methodFor(metric, measure, reading, slice);
  const [control] = arms as [Arm];
  const outcomes = arms.map((arm) => ({
    arm,
    ...(method ? method.describe(arm) : { mean: null, contributors: 0, daily: [] }),
    comparison:
      method && arm !== control && !arm.isIgnored
        ? corrected(method.compare(control, arm, ALPHA / slice.among), slice.among)
        : NO_COMPARISON,
  }));
  const events = method
    ? arms.reduce((sum, { total }) => sum + (total.events[measure] ?? 0), 0)
    : null;
  return { metric, outcomes, events };
}

export const metricResultOf = ({ metric, outcomes }: MetricAnalysis): MetricResult => ({
  ...metric,
  variants: outcomes.map(({ arm, mean, contributors, daily, judged, comparison }) => {
    const { shortfall, reviewsLacking, evidence, ...shown } = comparison;
    const { id, name } = arm.variant;
    return {
      variant_id: id,
      variant_name: name,
      units: arm.total.units,
      contributing_units: contributors,
      mean,
      ...(metric.kind === 'judged' && {
        judge_mean: judged?.judgeMean ?? null,
        reviewed: judged?.reviewed ?? 0,
      }),
      ...shown,
      daily,
    };
  }),
});
