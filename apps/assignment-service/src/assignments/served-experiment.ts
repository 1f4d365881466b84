import { compileCondition } from '@assay/conditions';
import { isJsonObject, isUuid, validateVariantConfig } from '@assay/config-validation';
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
  /** The prompt version that its config names, if that is stored here. */
  prompt: { id: string; bytes: number } | undefined;
}

/** The sizes of the stored prompt versions, by id. */
type PromptSizes = ReadonlyMap<string, number>;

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

/** In lower case. The config may be invalid, or of a strategy that leaves this section unchecked. */
export function promptIdIn(config: unknown): string | undefined {
  const section = isJsonObject(config) ? config.prompt_config : undefined;
  const id = isJsonObject(section) ? section.prompt_version_id : undefined;
  return typeof id === 'string' && isUuid(id) ? id.toLowerCase() : undefined;
}

function storedPromptOf(config: object, prompts: PromptSizes): ServedVariant['prompt'] {
  const id = promptIdIn(config);
  const bytes = id && prompts.get(id);
  return id && bytes ? { id, bytes } : undefined;
}

function serveVariant(
  experiment: Experiment,
  { id, name, config: stored }: Variant,
  bucketEnd: number,
  prompts: PromptSizes,
): ServedVariant {
  const config = servedConfig(stored);
  const json = JSON.stringify({
    experiment_id: experiment.id,
    experiment_name: experiment.name,
    variant_id: id,
    variant_name: name,
    config,
  });
  return { id, name, config, bucketEnd, json, prompt: storedPromptOf(config, prompts) };
}

function serve(
  experiment: Experiment,
  overrides: Override[],
  prompts: PromptSizes,
): ServedExperiment {
  const configErrors = experiment.variants.flatMap(({ name, config }) =>
    validateVariantConfig(config).errors.map((error) => `${name}: ${error}`),
  );
  const ends = bucketEnds(experiment.variants.map(({ allocation }) => allocation));
  const variants =
    configErrors.length > 0
      ? []
      : experiment.variants.map((variant, index) =>
          serveVariant(experiment, variant, ends[index] ?? 0, prompts),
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
export function serveAll(
  experiments: Experiment[],
  overrides: Override[],
  prompts: PromptSizes,
): ServedExperiment[] {
  const served = experiments.map((experiment) => serve(experiment, overrides, prompts));
  const layered = served.filter(({ layer, status }) => layer !== null && status !== 'completed');
  for (const experiment of layered)
    experiment.rivals = layered.filter(
      (other) => other !== experiment && other.layer === experiment.layer,
    );
  return served;
}
