import { ANSWER_REVIEWED, type UnitType } from '@assay/events';
import { canonicalJson } from '@assay/platform';
import type { Experiment } from '../experiments/experiment.entity';
import type { Metric } from '../experiments/metric';

/** With `unscored`, a judged metric counts only the judged answers whose review lacks its score. */
type Counted = Metric & { unscored?: true };

/** What a metric counts, without what only its reading depends on. */
export type Measure = Omit<Counted, 'name' | 'goal' | 'role' | 'margin'>;

/** All of an experiment that its tally depends on. A change to any of it means counting again. */
export interface Plan {
  /** Who takes part, and from when. Figures for another population must never be shown. */
  population: {
    unitTypes: UnitType[];
    /** Times are milliseconds since the epoch. */
    start: number | null;
    end: number | null;
    exposure: string | null;
    cuped: boolean;
  };
  variantIds: string[];
  segments: string[];
  measures: Measure[];
}

const measureOf = ({ name, goal, role, margin, ...measure }: Counted): Measure => measure;

/** What is counted beside a judged metric, to tell how far it can be trusted. */
export const checksOn = (judged: Metric): Record<'expertsAlone' | 'unscored', Counted> => ({
  expertsAlone: { ...judged, kind: 'mean', event_type: ANSWER_REVIEWED },
  unscored: { ...judged, unscored: true },
});

const countedFor = ({ metrics }: Experiment) =>
  metrics.flatMap((metric) =>
    metric.kind === 'judged' ? [metric, ...Object.values(checksOn(metric))] : metric,
  );

export function planOf(experiment: Experiment): Plan {
  const measures = countedFor(experiment).map(measureOf);
  return {
    population: {
      unitTypes: experiment.unitTypes.toSorted(),
      start: experiment.analysisStart?.getTime() ?? null,
      end: experiment.endAt?.getTime() ?? null,
      exposure: experiment.exposureEventType,
      cuped: experiment.cuped,
    },
    variantIds: experiment.variants.map(({ id }) => id),
    segments: experiment.segments,
    measures: [...new Map(measures.map((each) => [canonicalJson(each), each])).values()],
  };
}

/** Where the plan counts a metric, or -1 if it does not. */
export function indexIn({ measures }: Plan, metric: Counted): number {
  const wanted = canonicalJson(measureOf(metric));
  return measures.findIndex((measure) => canonicalJson(measure) === wanted);
}

export const hasSamePopulation = (a: Plan, b: Plan): boolean =>
  canonicalJson(a.population) === canonicalJson(b.population);

/** Whether a tally by this plan answers all that the experiment asks. It may count more. */
export function covers(plan: Plan, experiment: Experiment): boolean {
  const wanted = planOf(experiment);
  return (
    hasSamePopulation(plan, wanted) &&
    canonicalJson(plan.variantIds) === canonicalJson(wanted.variantIds) &&
    wanted.segments.every((key) => plan.segments.includes(key)) &&
    countedFor(experiment).every((metric) => indexIn(plan, metric) >= 0)
  );
}

/** Whether version 1's totals, which have no times, contexts or single values, can answer it. */
export const needsOnlyTotals = ({ kind, filter, window_hours, cap }: Measure): boolean =>
  !filter && !window_hours && kind !== 'quantile' && kind !== 'judged' && !(kind === 'mean' && cap);

/** Whether what a unit did before it entered has a bearing. */
export const looksBack = ({ population, segments }: Plan): boolean =>
  population.cuped || segments.length > 0;
