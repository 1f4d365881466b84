import { validateVariantConfig } from '@assay/config-validation';
import { bucketEnds } from '../assignments/bucketing';
import type { Experiment, Variant } from '../experiments/experiment.entity';

export interface ServedVariant {
  id: string;
  name: string;
  config: object;
  /** One past its last bucket. */
  bucketEnd: number;
  /** Its entry in an answer, serialised once instead of on every request. */
  json: string;
}

/** An experiment with everything worked out that assigning needs. */
export interface ServedExperiment extends Omit<Experiment, 'variants'> {
  variants: ServedVariant[];
  /** Why it cannot be served. Only a write that went around the API can cause one. */
  configErrors: string[];
}

/** A legacy config keeps its own keys beside the unified ones, so both kinds of client can read it. */
function serveVariant(
  experiment: Experiment,
  { id, name, config: stored }: Variant,
  bucketEnd: number,
): ServedVariant {
  const config = { ...stored, ...validateVariantConfig(stored).normalized_config };
  const json = JSON.stringify({
    experiment_id: experiment.id,
    experiment_name: experiment.name,
    variant_id: id,
    variant_name: name,
    config,
  });
  return { id, name, config, bucketEnd, json };
}

export function serve(experiment: Experiment): ServedExperiment {
  const configErrors = experiment.variants.flatMap(({ name, config }) =>
    validateVariantConfig(config).errors.map((error) => `${name}: ${error}`),
  );
  if (configErrors.length > 0) return { ...experiment, variants: [], configErrors };
  const ends = bucketEnds(experiment.variants.map(({ allocation }) => allocation));
  return {
    ...experiment,
    configErrors,
    variants: experiment.variants.map((variant, index) =>
      serveVariant(experiment, variant, ends[index] ?? 0),
    ),
  };
}
