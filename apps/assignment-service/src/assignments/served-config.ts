import { isJsonObject, type JsonObject, validateVariantConfig } from '@assay/config-validation';

/**
 * A valid config as it is served. A legacy one keeps its own keys beside the unified ones, so that
 * both kinds of client can read it. The legacy format leaves some keys unchecked that the unified
 * one has rules for, such as `flow_config`: what would break those rules is left out.
 */
export function servedConfig(stored: object): object {
  const unified = validateVariantConfig(stored).normalized_config;
  const isValid = (keys: JsonObject) => validateVariantConfig({ ...keys, ...unified }).is_valid;
  if (isValid(stored as JsonObject)) return { ...stored, ...unified };
  const kept = Object.entries(stored as JsonObject).flatMap(([key, value]): [string, unknown][] => {
    if (isValid({ [key]: value })) return [[key, value]];
    if (!isJsonObject(value)) return [];
    const parts = Object.entries(value).filter(([name, part]) =>
      isValid({ [key]: { [name]: part } }),
    );
    return [[key, Object.fromEntries(parts)]];
  });
  return { ...Object.fromEntries(kept), ...unified };
}
