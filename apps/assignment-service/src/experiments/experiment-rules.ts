import { conditionErrors } from '@assay/conditions';
import { validateVariantConfig } from '@assay/config-validation';
import type { FieldError } from '@assay/problem-details';
import type { Experiment } from './experiment.entity';
import { MAX_VARIANTS } from './experiments.dto';
import { metricErrors } from './metric';

/** Lets through shares that were rounded to four places: thirds as 0.3333, sevenths as 0.1429. */
const ROUNDING_PER_VARIANT = 0.00005;

export function repeated(values: string[]): string[] {
  return [...new Set(values.filter((value, index) => values.indexOf(value) !== index))];
}

export const sumsToOne = (variants: { allocation: number }[]): boolean =>
  Math.abs(totalOf(variants) - 1) <= variants.length * ROUNDING_PER_VARIANT + 1e-9;

export const totalOf = (variants: { allocation: number }[]): number =>
  variants.reduce((sum, { allocation }) => sum + allocation, 0);

/** Checked on the request, so that an error's index is the one that the caller sent. */
export function configErrors(variants: { config?: object }[] = []): FieldError[] {
  return variants.flatMap(({ config }, index) =>
    config
      ? validateVariantConfig(config).errors.map((error) => ({
          field: `variants[${index}].config`,
          error,
        }))
      : [],
  );
}

/** What must hold of a whole experiment, after it is created and after every change. */
export function experimentErrors({
  variants,
  startAt,
  endAt,
  targeting,
  metrics,
  disabledVariantIds,
}: Experiment): FieldError[] {
  const errors = metrics.flatMap(metricErrors);
  const refuse = (field: string, error: string) => errors.push({ field, error });

  if (!sumsToOne(variants))
    refuse('variants', `allocations must sum to 1, got ${Number(totalOf(variants).toFixed(6))}`);
  if (disabledVariantIds.includes(variants[0]?.id ?? ''))
    refuse(
      'variants',
      'the control cannot be disabled, since the holders of a disabled variant get it',
    );
  if (variants.length > MAX_VARIANTS) refuse('variants', `must have at most ${MAX_VARIANTS} items`);
  for (const id of repeated(variants.map((variant) => variant.id)))
    refuse('variants', `the id ${id} is used twice`);
  if (startAt && endAt && endAt <= startAt) refuse('end_at', 'must be after start_at');
  for (const error of conditionErrors(targeting ?? {})) refuse('targeting', error);
  for (const name of repeated(metrics.map((metric) => metric.name)))
    refuse('metrics', `the name "${name}" is used twice`);
  return errors;
}
