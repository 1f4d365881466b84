import {
  ALPHA,
  compareMeans,
  compareQuantiles,
  type Comparison,
  contributorsOf,
  meanOf,
  NO_COMPARISON,
  type SampleRatio,
  type Shape,
  summarizeQuantile,
  type Test,
} from '@assay/statistics';
import type { Variant } from '../experiments/experiment.entity';
import type { Metric } from '../experiments/metric';
import { Figures } from '../tallies/cells';
import { indexIn } from '../tallies/plan';
import type { Reading } from '../tallies/tally-reader';
import type { DailyResult, MetricResult, Results } from './results.dto';

/** One variant's units, of all or of one segment. */
export interface Arm {
  variant: Variant;
  total: Figures;
  byPeriod: Map<number, Figures>;
  /** In the order of the days. Empty for a segment. */
  byDay: [date: string, Figures][];
  /** Disabled, or without both a share and units. It is listed, but has no say. */
  isIgnored: boolean;
}

export interface ArmOutcome {
  arm: Arm;
  mean: number | null;
  contributors: number;
  comparison: Comparison;
  daily: DailyResult[];
}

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

/** Which units an analysis is of, and of how many such analyses it is one. */
export interface Slice {
  segment: string;
  label: string;
  among: number;
}

export const ALL_UNITS: Slice = { segment: '', label: '', among: 1 };

/** How one kind of metric is read. */
interface Method {
  describe(arm: Arm): Omit<ArmOutcome, 'arm' | 'comparison'>;
  compare(control: Arm, variant: Arm, alpha: number): Comparison;
}

const sharedPeriods = (control: Arm, variant: Arm) =>
  [...control.byPeriod.keys()].filter((period) => variant.byPeriod.has(period));

function byMeans({ kind, event_type }: Metric, measure: number, reading: Reading): Method {
  const { cuped } = reading.plan.population;
  // Two arms at 0% prove a margin, unless the reason may be a mistyped event type.
  const binary = kind === 'conversion' && reading.eventTypes.includes(event_type);
  const shape: Shape = kind === 'mean' || kind === 'ratio' ? 'ratio' : 'per_unit';
  const sampleOf = (figures = new Figures()) => ({
    units: figures.units,
    sums: figures.sumsOf(measure),
  });
  return {
    describe({ total, byDay }) {
      const soFar = sampleOf();
      const daily = byDay.map(([date, figures]) => {
        const day = sampleOf(figures);
        soFar.units += day.units;
        soFar.sums.merge(day.sums);
        return {
          date,
          units: day.units,
          mean: meanOf(day, shape),
          cumulative_mean: meanOf(soFar, shape),
        };
      });
      return {
        mean: meanOf(sampleOf(total), shape),
        contributors: contributorsOf(sampleOf(total), shape),
        daily,
      };
    },
    compare: (control, variant, alpha) =>
      compareMeans(
        sharedPeriods(control, variant).map((period) => ({
          control: sampleOf(control.byPeriod.get(period)),
          variant: sampleOf(variant.byPeriod.get(period)),
        })),
        { shape, cuped, alpha, binary },
      ),
  };
}

function byQuantiles(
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
  const method =
    measure >= 0 &&
    (metric.quantile
      ? byQuantiles(metric, metric.quantile, reading, slice)
      : byMeans(metric, measure, reading));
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
  variants: outcomes.map(({ arm, mean, contributors, daily, comparison }) => {
    const { shortfall, evidence, ...shown } = comparison;
    const { id, name } = arm.variant;
    return {
      variant_id: id,
      variant_name: name,
      units: arm.total.units,
      contributing_units: contributors,
      mean,
      ...shown,
      daily,
    };
  }),
});
