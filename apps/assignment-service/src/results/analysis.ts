import { checkSampleRatio } from '@assay/statistics';
import type { Experiment } from '../experiments/experiment.entity';
import { Figures, type StoredCell } from '../tallies/cells';
import type { Reading } from '../tallies/tally-reader';
import { ALL_UNITS, analyseMetric, type Analysis, metricResultOf } from './metric-analysis';
import type { Arm } from './methods/method';
import { recommend } from './recommendation';
import type { Results, SegmentResult } from './results.dto';
import { warningsOf } from './warnings';

const unitsIn = (cells: { units: number }[]) =>
  cells.reduce((total, { units }) => total + units, 0);

function figuresBy<Key>(cells: StoredCell[], keyOf: (cell: StoredCell) => Key): [Key, Figures][] {
  const groups = new Map<Key, Figures>();
  for (const cell of cells)
    groups.set(keyOf(cell), (groups.get(keyOf(cell)) ?? new Figures()).include(cell));
  return [...groups].filter(([, { units }]) => units > 0);
}

function armsOf(
  { variants, disabledVariantIds, analysisStart, periods }: Experiment,
  all: StoredCell[],
): Arm[] {
  // Units that were assigned before the start enter with it.
  const firstDay = analysisStart?.toISOString().slice(0, 10) ?? '';
  return variants.map((variant) => {
    const isDisabled = disabledVariantIds.includes(variant.id);
    // A period that began since the experiment was read has no allocation to be judged by.
    const cells = all.filter(
      ({ variantId, period }) => variantId === variant.id && !isDisabled && period < periods.length,
    );
    const days = figuresBy(
      cells.filter(({ segment }) => segment === ''),
      ({ label }) => (label < firstDay ? firstDay : label),
    );
    const total = Figures.of(cells);
    return {
      variant,
      total,
      byPeriod: new Map(figuresBy(cells, ({ period }) => period)),
      byDay: days.sort(([a], [b]) => a.localeCompare(b)),
      isIgnored: isDisabled || (variant.allocation === 0 && total.units === 0),
    };
  });
}

/** Each unit was expected to follow the allocation that was in force when it arrived. */
function expectedUnits(
  { periods, disabledVariantIds }: Experiment,
  arms: Arm[],
  variantId: string,
): number {
  return arms
    .flatMap(({ byPeriod }) => [...byPeriod])
    .reduce((total, [period, { units }]) => {
      const shares = Object.entries(periods[period]?.allocations ?? {}).filter(
        ([id]) => !disabledVariantIds.includes(id),
      );
      const own = shares.find(([id]) => id === variantId)?.[1] ?? 0;
      return own === 0
        ? total
        : total + (units * own) / shares.reduce((sum, [, share]) => sum + share, 0);
    }, 0);
}

export function analyse(experiment: Experiment, reading: Reading): Analysis {
  const cells = reading.cells.filter(({ segment }) => segment === '');
  const isDisabled = ({ variantId }: StoredCell) =>
    experiment.disabledVariantIds.includes(variantId);
  const arms = armsOf(experiment, cells);
  const shares = arms.map(({ variant, total }) => ({
    variant_name: variant.name,
    units: total.units,
    expected_units: expectedUnits(experiment, arms, variant.id),
  }));
  const { oddities, unknownVariantIds } = Figures.of(cells.filter((cell) => !isDisabled(cell)));
  return {
    arms,
    shares,
    srm: checkSampleRatio(
      shares.map(({ units, expected_units }) => ({ observed: units, expected: expected_units })),
    ),
    metrics: experiment.metrics.map((metric) => analyseMetric(metric, arms, reading, ALL_UNITS)),
    oddities,
    unknownVariantIds,
    disabledUnits: unitsIn(cells.filter(isDisabled)),
  };
}

function segmentsOf(experiment: Experiment, reading: Reading, segment: string): SegmentResult[] {
  const cells = reading.cells.filter((cell) => cell.segment === segment);
  return [...new Set(cells.map(({ label }) => label))]
    .map((label) => {
      const arms = armsOf(
        experiment,
        cells.filter((cell) => cell.label === label),
      );
      return { label, arms, units: unitsIn(arms.map(({ total }) => total)) };
    })
    .filter(({ units }) => units > 0)
    .sort((a, b) => b.units - a.units || a.label.localeCompare(b.label))
    .map(({ label, arms, units }, _, { length: among }) => ({
      value: label || null,
      units,
      metrics: experiment.metrics.map((metric) =>
        metricResultOf(analyseMetric(metric, arms, reading, { segment, label, among })),
      ),
    }));
}

export function resultsOf(
  experiment: Experiment,
  reading: Reading,
  segment: string | undefined,
  now: number,
): Results {
  const analysis = analyse(experiment, reading);
  const { shares, srm, metrics, oddities } = analysis;
  const segments = segment === undefined ? undefined : segmentsOf(experiment, reading, segment);
  const isOver =
    experiment.status === 'completed' ||
    (experiment.endAt !== null && experiment.endAt.getTime() <= now);
  const quantilesAt = experiment.metrics.some(({ quantile }) => quantile)
    ? reading.quantiles?.computedAt
    : undefined;
  const { countedUntil } = reading;
  return {
    recommendation: recommend(analysis, isOver),
    units: unitsIn(shares),
    multiple_exposures: oddities.mixed ?? 0,
    srm,
    variants: shares,
    warnings: warningsOf(
      experiment,
      reading,
      analysis,
      segment === undefined ? undefined : { key: segment, shown: segments ?? [] },
    ),
    metrics: metrics.map(metricResultOf),
    segments,
    computed_at:
      countedUntil && quantilesAt && quantilesAt < countedUntil ? quantilesAt : countedUntil,
  };
}
