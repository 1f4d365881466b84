import type { AssignmentSchemas } from '@assay/client';

export function describeMetric({ kind, event_type, field }: AssignmentSchemas['Metric']): string {
  return {
    conversion: `Share of units with ${event_type}`,
    count: `Number of ${event_type} per unit`,
    sum: `Total ${field} of ${event_type} per unit`,
    mean: `Mean ${field} per ${event_type}`,
  }[kind];
}
