import { type AssignmentSchemas, randomUuid } from '@assay/client';
import type { UseFormReturnType } from '@mantine/form';
import { changedFields } from '../../api/changed-fields';
import { fromLocalInput, fromPercent, toLocalInput, toPercent } from '../../ui/format';
import { parseObject, toJson } from '../../ui/json';
import type { Experiment } from '../experiments';

type Metric = AssignmentSchemas['Metric'];

export const newVariant = (name: string, allocation: number, config = '') => ({
  key: randomUuid(),
  name,
  /** In percent. */
  allocation,
  config,
  isStored: false,
});

export const metricRow = (metric: Metric) => ({
  ...metric,
  key: randomUuid(),
  field: metric.field ?? '',
  quantile: metric.quantile ?? 0.95,
  denominator: {
    event_type: metric.denominator?.event_type ?? '',
    field: metric.denominator?.field ?? '',
  },
});

export const usesField = ({ kind }: Pick<Metric, 'kind'>): boolean =>
  kind !== 'conversion' && kind !== 'count';

export const eventTypeOf = ({ kind, event_type }: Pick<Metric, 'kind' | 'event_type'>): string =>
  kind === 'judged' ? 'custom.answer_judged' : event_type;

/** Options that the form has no field for, such as a filter, stay as they are. */
function metricOf(row: ReturnType<typeof metricRow>): Metric {
  const { key, field, quantile, denominator, cap, ...metric } = row;
  const { kind } = metric;
  return {
    ...metric,
    event_type: eventTypeOf(metric),
    ...(usesField(metric) && field && { field }),
    ...(kind !== 'conversion' && kind !== 'judged' && cap != null && { cap }),
    ...(kind === 'quantile' && { quantile }),
    ...(kind === 'ratio' && { denominator: { ...denominator, field: denominator.field || null } }),
  };
}

/** Named as the API names them, so that its messages find their fields. */
export function valuesOf(experiment?: Experiment) {
  return {
    name: experiment?.name ?? '',
    description: experiment?.description ?? '',
    unit_type: [experiment?.unit_type ?? 'user'].flat(),
    traffic: toPercent(experiment?.traffic ?? 1),
    layer: experiment?.layer ?? '',
    start_at: toLocalInput(experiment?.start_at ?? null),
    end_at: toLocalInput(experiment?.end_at ?? null),
    targeting: toJson(experiment?.targeting),
    auto_pause: experiment?.auto_pause ?? false,
    exposure_event_type: experiment?.exposure_event_type ?? '',
    segments: experiment?.segments ?? [],
    metrics: experiment?.metrics.map(metricRow) ?? [],
    variants: experiment?.variants.map(({ name, allocation, config }) => ({
      ...newVariant(name, toPercent(allocation), toJson(config)),
      isStored: true,
    })) ?? [newVariant('control', 50), newVariant('treatment', 50)],
  };
}

export type Values = ReturnType<typeof valuesOf>;
export type ExperimentForm = UseFormReturnType<Values>;

export function newExperimentOf(values: Values): AssignmentSchemas['NewExperiment'] {
  return {
    ...values,
    description: values.description || null,
    traffic: fromPercent(values.traffic),
    layer: values.layer || null,
    exposure_event_type: values.exposure_event_type || null,
    start_at: fromLocalInput(values.start_at) ?? null,
    end_at: fromLocalInput(values.end_at) ?? null,
    targeting: parseObject(values.targeting, 'Targeting', 'targeting'),
    metrics: values.metrics.map(metricOf),
    variants: values.variants.map(({ name, allocation, config }, index) => ({
      name,
      allocation: fromPercent(allocation),
      config: parseObject(config, `The config of ${name}`, `variants.${index}.config`) ?? {},
    })),
  };
}

export function changeOf(initial: Values, values: Values): AssignmentSchemas['ExperimentChange'] {
  const [before, after] = [newExperimentOf(initial), newExperimentOf(values)];
  const { variants, ...fields } = changedFields(before, after);
  if (!variants) return fields;
  const named = (name: string) => (variant: { name: string }) => variant.name === name;
  return {
    ...fields,
    variants: [
      // All of them, in the form's order, since a message names its variant by position.
      ...variants.map((variant) => ({
        ...changedFields(before.variants.find(named(variant.name)), variant),
        name: variant.name,
      })),
      ...before.variants
        .filter(({ name }) => !variants.some(named(name)))
        .map(({ name }) => ({ name, remove: true })),
    ],
  };
}
