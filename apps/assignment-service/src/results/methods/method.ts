import type { Arm as Sample, Comparison } from '@assay/statistics';
import type { Variant } from '../../experiments/experiment.entity';
import { Figures } from '../../tallies/cells';
import type { DailyResult } from '../results.dto';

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
  /** For a judged metric. */
  judged?: {
    judgeMean: number | null;
    reviewed: number;
    /** Answers that an expert has scored, and the judge has not. */
    unpaired: number;
    /** Answers that the judge has scored, and an expert has decided on without that score. */
    unscored: number;
  };
}

/** Which units an analysis is of, and of how many such analyses it is one. */
export interface Slice {
  segment: string;
  label: string;
  among: number;
}

/** How one kind of metric is read. */
export interface Method {
  describe(arm: Arm): Omit<ArmOutcome, 'arm' | 'comparison'>;
  compare(control: Arm, variant: Arm, alpha: number): Comparison;
}

export const sharedPeriods = (control: Arm, variant: Arm) =>
  [...control.byPeriod.keys()].filter((period) => variant.byPeriod.has(period));

export const sampleOf = (measure: number, figures = new Figures()): Sample => ({
  units: figures.units,
  sums: figures.sumsOf(measure),
});

export const strataOf = (measure: number, control: Arm, variant: Arm) =>
  sharedPeriods(control, variant).map((period) => ({
    control: sampleOf(measure, control.byPeriod.get(period)),
    variant: sampleOf(measure, variant.byPeriod.get(period)),
  }));

export function dailyOf(
  measure: number,
  { byDay }: Arm,
  meanOf: (sample: Sample) => number | null,
): DailyResult[] {
  const soFar = sampleOf(measure);
  return byDay.map(([date, figures]) => {
    const day = sampleOf(measure, figures);
    soFar.units += day.units;
    soFar.sums.merge(day.sums);
    return { date, units: day.units, mean: meanOf(day), cumulative_mean: meanOf(soFar) };
  });
}
