import { conditionErrors } from '@assay/conditions';
import { ANSWER_JUDGED } from '@assay/events';
import { EnumField, NestedField, NumberField, ObjectField, TextField } from '@assay/platform';
import type { FieldError } from '@assay/problem-details';

const KINDS = ['conversion', 'count', 'sum', 'mean', 'quantile', 'ratio', 'judged'] as const;
const GOALS = ['increase', 'decrease'] as const;
const ROLES = ['primary', 'secondary', 'guardrail'] as const;
type Kind = (typeof KINDS)[number];

const maybe = { optional: true, nullable: true };

export class Denominator {
  @TextField({ example: 'flow_completed' }) event_type!: string;
  @TextField({
    ...maybe,
    description: "A key of the event's `metrics`. Without one, events are counted.",
  })
  field?: string | null;
}

class MetricSource {
  @TextField() name!: string;
  @EnumField(KINDS, {
    description:
      "`conversion`, `count` and `sum` are per unit; `mean` and `quantile` are per event; a `ratio` divides two totals; `judged` is the mean of a model's scores, corrected by those of experts.",
  })
  kind!: Kind;
  @TextField({
    ...maybe,
    description: "A key of the event's `metrics`. A `ratio` without one counts events.",
  })
  field?: string | null;
  @ObjectField({
    ...maybe,
    description: "A condition over the keys of the event's `context`, and `metrics.<name>`.",
  })
  filter?: object | null;
  @NumberField({
    ...maybe,
    min: 0,
    max: 100_000,
    description: "Only events within so long of the unit's entry.",
  })
  window_hours?: number | null;
  @NumberField({
    ...maybe,
    description:
      "The most that one unit's total, or for a `mean` or a `quantile` one event's value, can count.",
  })
  cap?: number | null;
  @NumberField({ ...maybe, min: 0, max: 1, example: 0.95, description: 'For a `quantile`.' })
  quantile?: number | null;
  @NestedField(() => Denominator, { ...maybe, description: 'For a `ratio`.' })
  denominator?: Denominator | null;
  @NumberField({
    ...maybe,
    min: 0,
    description:
      'The absolute loss that is acceptable. To ship, the loss must be shown to be smaller.',
  })
  margin?: number | null;
}

export class NewMetric extends MetricSource {
  @TextField({
    optional: true,
    example: 'plan_accepted',
    description: 'Required, unless `kind` is `judged`.',
  })
  event_type?: string;
  @EnumField(GOALS, { optional: true, description: 'Defaults to `increase`.' })
  goal?: Metric['goal'];
  @EnumField(ROLES, {
    optional: true,
    description: 'Defaults to `secondary`, or for the first to `primary` if none is.',
  })
  role?: Metric['role'];
}

export class Metric extends MetricSource {
  @TextField({ example: 'plan_accepted' }) event_type!: string;
  @EnumField(GOALS) goal!: (typeof GOALS)[number];
  @EnumField(ROLES) role!: (typeof ROLES)[number];
}

const withoutNulls = <T extends object>(fields: T) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value != null)) as T;

export function withDefaults(metrics: NewMetric[]): Metric[] {
  const primary =
    metrics.find(({ role }) => role === 'primary') ?? metrics.find(({ role }) => !role);
  return metrics.map((metric) =>
    withoutNulls({
      ...metric,
      event_type: metric.event_type ?? (metric.kind === 'judged' ? ANSWER_JUDGED : ''),
      denominator: metric.denominator && withoutNulls(metric.denominator),
      goal: metric.goal ?? 'increase',
      role: metric.role ?? (metric === primary ? 'primary' : 'secondary'),
    }),
  );
}

const OPTIONS = ['field', 'cap', 'quantile', 'denominator'] as const;

/** Of the options that depend on the kind, those that each kind takes. */
const TAKES: Record<Kind, Partial<Record<(typeof OPTIONS)[number], 'required' | 'optional'>>> = {
  conversion: {},
  count: { cap: 'optional' },
  sum: { field: 'required', cap: 'optional' },
  mean: { field: 'required', cap: 'optional' },
  quantile: { field: 'required', quantile: 'required', cap: 'optional' },
  ratio: { field: 'optional', denominator: 'required', cap: 'optional' },
  judged: { field: 'required' },
};

export function metricErrors(metric: Metric, index: number): FieldError[] {
  const { kind, quantile, filter } = metric;
  const noun = kind === 'judged' ? 'judged metric' : kind;
  const errors: FieldError[] = [];
  const refuse = (option: string, error: string) =>
    errors.push({ field: `metrics[${index}].${option}`, error });
  if (!metric.event_type) refuse('event_type', 'required');
  if (kind === 'judged' && metric.event_type !== ANSWER_JUDGED)
    refuse('event_type', `must be left out for a judged metric, which reads ${ANSWER_JUDGED}`);
  if (kind === 'judged' && filter) refuse('filter', 'is not used by a judged metric');
  for (const option of OPTIONS) {
    const [use, isGiven] = [TAKES[kind][option], metric[option] != null];
    if (use === 'required' && !isGiven) refuse(option, `required for a ${noun}`);
    if (!use && isGiven) refuse(option, `is not used by a ${noun}`);
  }
  if (quantile === 0 || quantile === 1)
    refuse('quantile', 'must lie between 0 and 1, such as 0.95');
  for (const option of ['window_hours', 'cap', 'margin'] as const)
    if ((metric[option] ?? 1) <= 0) refuse(option, 'must be more than 0');
  for (const error of conditionErrors(filter ?? {})) refuse('filter', error);
  return errors;
}
