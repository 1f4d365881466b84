import type { AssignmentSchemas } from '@assay/client';
import { formatShare } from '../ui/format';

type Metric = AssignmentSchemas['Metric'];

const totalOf = ({ event_type, field }: Pick<Metric, 'event_type' | 'field'>) =>
  field ? `${field} of ${event_type}` : event_type;

export function describeMetric(metric: Metric): string {
  const { kind, event_type, field, quantile, denominator, filter, window_hours, cap, margin } =
    metric;
  const measure = {
    conversion: `Share of units with ${event_type}`,
    count: `Number of ${event_type} per unit`,
    sum: `Total ${field} of ${event_type} per unit`,
    mean: `Mean ${field} per ${event_type}`,
    quantile: `The ${field} that ${formatShare(quantile ?? 0)} of ${event_type} stay within`,
    ratio: `${totalOf(metric)} per ${denominator && totalOf(denominator)}`,
    judged: `A model's mean score for ${field}, corrected by experts`,
  }[kind];
  return [
    measure,
    filter && `where ${JSON.stringify(filter)}`,
    window_hours && `within ${window_hours} h of entry`,
    cap && `capped at ${cap}`,
    margin && `with a margin of ${margin}`,
  ]
    .filter(Boolean)
    .join(', ');
}
