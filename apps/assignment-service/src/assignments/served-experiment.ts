import { compileCondition } from '@assay/conditions';
import { validateVariantConfig } from '@assay/config-validation';
import type { Experiment, Variant } from '../experiments/experiment.entity';
import type { Override } from '../experiments/overrides/override.entity';
import { bucketEnds } from './bucketing';
import { servedConfig } from './served-config';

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
  winner: ServedVariant | undefined;
  /** Why it cannot be served. Only a write that went around the API can cause one. */
  configErrors: string[];
  targets(context: Record<string, unknown>): boolean;
  /** Variant ids by unit id. */
  overrides: ReadonlyMap<string, string>;
  /** The other experiments of its layer that are not completed. */
  rivals: ServedExperiment[];
}

function serveVariant(
  experiment: Experiment,
  { id, name, config: stored }: Variant,
  bucketEnd: number,
): ServedVariant {
  const config = servedConfig(stored);
  const json = JSON.stringify({
    experiment_id: experiment.id,
    experiment_name: experiment.name,
    variant_id: id,
    variant_name: name,
    config,
  });
  return { id, name, config, bucketEnd, json };
}

function serve(experiment: Experiment, overrides: Override[]): ServedExperiment {
  const configErrors = experiment.variants.flatMap(({ name, config }) =>
    validateVariantConfig(config).errors.map((error) => `${name}: ${error}`),
  );
  const ends = bucketEnds(experiment.variants.map(({ allocation }) => allocation));
  const variants =
    configErrors.length > 0
      ? []
      : experiment.variants.map((variant, index) =>
          serveVariant(experiment, variant, ends[index] ?? 0),
        );
  return {
    ...experiment,
    configErrors,
    variants,
    winner: variants.find(({ id }) => id === experiment.winnerId),
    targets: compileCondition({ ...experiment.targeting }),
    overrides: new Map(
      overrides
        .filter(({ experimentKey }) => experimentKey === experiment.key)
        .map(({ unitId, variantId }) => [unitId, variantId]),
    ),
    rivals: [],
  };
}

/** All the experiments of one tenant. */
export function serveAll(experiments: Experiment[], overrides: Override[]): ServedExperiment[] {
  const served = experiments.map((experiment) => serve(experiment, overrides));
  const layered = served.filter(({ layer, status }) => layer !== null && status !== 'completed');
  for (const experiment of layered)
    experiment.rivals = layered.filter(
      (other) => other !== experiment && other.layer === experiment.layer,
    );
  return served;
}
