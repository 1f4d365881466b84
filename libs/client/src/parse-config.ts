import { validateVariantConfig, type VariantConfig } from '@assay/config-validation';

/** A config of either format in the unified one, to switch on `execution_strategy`. Throws if invalid. */
export function parseConfig(config: unknown): VariantConfig & { params: Record<string, unknown> } {
  const result = validateVariantConfig(config);
  if (!result.is_valid) throw new Error(`Invalid config format: ${result.errors.join('; ')}`);
  return { ...result.normalized_config, params: result.normalized_config.params ?? {} };
}
