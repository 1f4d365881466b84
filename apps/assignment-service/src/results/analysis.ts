import type { Experiment } from '../experiments/experiment.entity';
import type { Metric } from '../experiments/metric';
import { compare, NO_COMPARISON } from '../statistics/comparison';
import { meanOf, type Moments, pool } from '../statistics/moments';
import { checkSampleRatio } from '../statistics/sample-ratio';
import { recommend } from './recommendation';
import type { DailyResult, MetricResult, Results } from './results.dto';
import type { Cell } from './results.queries';

const SHORTFALLS = {
  too_few_units:
    'it or the control has fewer than two units with data in any one allocation period',
  no_variance: 'it or the control has no variance: all of its units have the same value',
};

const unitsIn = (cells: Cell[]) => cells.reduce((total, { units }) => total + units, 0);
const some = (count: number) => (count === 1 ? '1 unit' : `${count} units`);

function dailySeries(cells: Cell[], momentsOf: (cells: Cell[]) => Moments): DailyResult[] {
  const days = new Map<string, Cell[]>();
  for (const cell of cells.toSorted((a, b) => a.date.localeCompare(b.date)))
    days.set(cell.date, [...(days.get(cell.date) ?? []), cell]);
  let soFar = pool([]);
  return [...days].map(([date, ofDay]) => {
    const day = momentsOf(ofDay);
    soFar = pool([soFar, day]);
    return { date, units: day.n, mean: meanOf(day), cumulative_mean: meanOf(soFar) };
  });
}

function analyseMetric(
  experiment: Experiment,
  arms: Cell[][],
  metric: Metric,
  number: number,
  warnings: string[],
): MetricResult {
  const momentsOf = (cells: Cell[]) => pool(cells.flatMap(({ moments }) => moments[number] ?? []));
  const during = (period: number, cells: Cell[] = []) =>
    momentsOf(cells.filter((cell) => cell.period === period));
  const variants = experiment.variants.map(({ id, name }, position) => {
    const cells = arms[position] ?? [];
    const strata = experiment.periods.map((_, period) => ({
      control: during(period, arms[0]),
      variant: during(period, cells),
    }));
    const { shortfall, ...comparison } = position === 0 ? NO_COMPARISON : compare(strata);
    if (shortfall)
      warnings.push(`${metric.name}: ${name} cannot be tested, because ${SHORTFALLS[shortfall]}.`);
    return {
      variant_id: id,
      variant_name: name,
      units: unitsIn(cells),
      mean: meanOf(momentsOf(cells)),
      ...comparison,
      daily: dailySeries(cells, momentsOf),
    };
  });
  return { ...metric, variants };
}

/** Each unit was expected to follow the allocation that was in force when it arrived. */
function expectedUnits({ periods }: Experiment, cells: Cell[], variantId: string): number {
  return cells.reduce((total, { period, units }) => {
    const allocations = periods[period]?.allocations ?? {};
    const whole = Object.values(allocations).reduce((sum, allocation) => sum + allocation, 0);
    return total + (units * (allocations[variantId] ?? 0)) / whole;
  }, 0);
}

/** An experiment's results from its cells. `unknownIds` are examples for a warning. */
export function analyse(
  experiment: Experiment,
  cells: Cell[],
  unknownIds: string[],
  now: number,
): Results {
  const arms = experiment.variants.map(({ id }) =>
    cells.filter((cell) => cell.variant_id === id && !cell.mixed),
  );
  const analysed = arms.flat();
  const variants = experiment.variants.map(({ id, name }, position) => ({
    variant_name: name,
    units: unitsIn(arms[position] ?? []),
    expected_units: expectedUnits(experiment, analysed, id),
  }));
  const srm = checkSampleRatio(
    variants.map(({ units, expected_units }) => ({ observed: units, expected: expected_units })),
  );
  const multiple_exposures = unitsIn(cells.filter(({ mixed }) => mixed));
  const unknown = cells.reduce((total, cell) => total + cell.unknown_variants, 0);

  const warnings = [
    srm.alarm &&
      `Sample ratio mismatch: ${variants.map((arm) => `${arm.variant_name} has ${some(arm.units)} where ${Math.round(arm.expected_units)} were expected`).join(', ')}.`,
    multiple_exposures > 0 &&
      `Left out for being seen in more than one variant: ${some(multiple_exposures)}.`,
    unknown > 0 &&
      `Events of ${some(unknown)} name an unknown variant id, such as ${unknownIds.join(', ')}.`,
    new Set(analysed.map(({ period }) => period)).size > 1 &&
      'The allocation has changed. Differences are taken within each period and combined, so they need not equal the gap between the means.',
  ].filter((warning) => warning !== false);
  const metrics = experiment.metrics.map((metric, number) =>
    analyseMetric(experiment, arms, metric, number, warnings),
  );
  const isOver =
    experiment.status === 'completed' ||
    (experiment.endAt !== null && experiment.endAt.getTime() <= now);
  return {
    recommendation: recommend(metrics, { alarm: srm.alarm, isOver }),
    units: unitsIn(analysed),
    multiple_exposures,
    srm,
    variants,
    warnings,
    metrics,
  };
}
