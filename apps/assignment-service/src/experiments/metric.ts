import { EnumField, TextField } from '@assay/platform';
import type { FieldError } from '@assay/problem-details';

const KINDS = ['conversion', 'count', 'sum', 'mean'] as const;
const GOALS = ['increase', 'decrease'] as const;
const ROLES = ['primary', 'secondary', 'guardrail'] as const;

class MetricSource {
  @TextField() name!: string;
  @TextField({ example: 'plan_accepted' }) event_type!: string;
  @EnumField(KINDS, {
    description: '`conversion`, `count` and `sum` are per unit; `mean` is per event.',
  })
  kind!: (typeof KINDS)[number];
  @TextField({
    optional: true,
    nullable: true,
    description: "For `sum` and `mean`: a key of the event's `metrics`.",
  })
  field?: string | null;
}

export class NewMetric extends MetricSource {
  @EnumField(GOALS, { optional: true, description: 'Defaults to `increase`.' })
  goal?: Metric['goal'];
  @EnumField(ROLES, {
    optional: true,
    description: 'Defaults to `secondary`, or for the first to `primary` if none is.',
  })
  role?: Metric['role'];
}

export class Metric extends MetricSource {
  @EnumField(GOALS) goal!: (typeof GOALS)[number];
  @EnumField(ROLES) role!: (typeof ROLES)[number];
}

export function withDefaults(metrics: NewMetric[]): Metric[] {
  const primary =
    metrics.find(({ role }) => role === 'primary') ?? metrics.find(({ role }) => !role);
  return metrics.map((metric) => ({
    name: metric.name,
    event_type: metric.event_type,
    kind: metric.kind,
    ...(metric.field && { field: metric.field }),
    goal: metric.goal ?? 'increase',
    role: metric.role ?? (metric === primary ? 'primary' : 'secondary'),
  }));
}

export function metricErrors({ kind, field }: Metric, index: number): FieldError[] {
  const needsField = kind === 'sum' || kind === 'mean';
  if (needsField === Boolean(field)) return [];
  return [
    {
      field: `metrics[${index}].field`,
      error: needsField ? `required for a ${kind}` : `is not used by a ${kind}`,
    },
  ];
}
