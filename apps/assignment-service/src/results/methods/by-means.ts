import { compareMeans, contributorsOf, meanOf, type Shape } from '@assay/statistics';
import type { Metric } from '../../experiments/metric';
import type { Reading } from '../../tallies/tally-reader';
import { dailyOf, type Method, sampleOf, strataOf } from './method';

export function byMeans({ kind, event_type }: Metric, measure: number, reading: Reading): Method {
  const { cuped } = reading.plan.population;
  // Two arms at 0% prove a margin, unless the reason may be a mistyped event type.
  const binary = kind === 'conversion' && reading.eventTypes.includes(event_type);
  const shape: Shape = kind === 'mean' || kind === 'ratio' ? 'ratio' : 'per_unit';
  return {
    describe: (arm) => ({
      mean: meanOf(sampleOf(measure, arm.total), shape),
      contributors: contributorsOf(sampleOf(measure, arm.total), shape),
      daily: dailyOf(measure, arm, (sample) => meanOf(sample, shape)),
    }),
    compare: (control, variant, alpha) =>
      compareMeans(strataOf(measure, control, variant), { shape, cuped, alpha, binary }),
  };
}
