import { has, isJsonObject, type JsonObject, jsonTypeOf, nestsDeeperThan } from './json';
import {
  flowConfigErrors,
  mlflowModelErrors,
  paramsErrors,
  policyVersionErrors,
  promptConfigErrors,
} from './sections';
import { findUnstorable } from './storable';
import {
  EXECUTION_STRATEGIES,
  MAX_CONFIG_DEPTH,
  type ValidationResult,
  type VariantConfig,
} from './variant-config';

const refuse = (...errors: string[]): ValidationResult => ({
  is_valid: false,
  errors,
  normalized_config: null,
});

/**
 * Checks a variant config in either format, and gives a legacy one back in the unified format.
 * It takes any value at all, never throws, and leaves its input as it was.
 */
export function validateVariantConfig(config: unknown): ValidationResult {
  try {
    if (!isJsonObject(config)) return refuse(`Config must be an object, got ${jsonTypeOf(config)}`);
    if (nestsDeeperThan(config, MAX_CONFIG_DEPTH))
      return refuse(`Config must not be nested more than ${MAX_CONFIG_DEPTH} levels deep`);
    const result = validateEitherFormat(config);
    // What an experiment could not store must not pass here either.
    const unstorable = result.is_valid && findUnstorable(config);
    return unstorable ? refuse(`'${unstorable.field}' ${unstorable.error}`) : result;
  } catch {
    // Only a getter or a proxy can throw here.
    return refuse('Config must be plain JSON data');
  }
}

function validateEitherFormat(config: JsonObject): ValidationResult {
  if (has(config, 'execution_strategy')) return validateUnified(config);
  if (has(config, 'policy_version_id')) return validateLegacy(config);
  return refuse("Config must have 'execution_strategy' or 'policy_version_id'");
}

function validateUnified(config: JsonObject): ValidationResult {
  const named = config.execution_strategy;
  if (typeof named !== 'string') return refuse("'execution_strategy' must be a string");
  const strategy = EXECUTION_STRATEGIES.find((known) => known === named);
  if (!strategy) {
    return refuse(
      `'execution_strategy' must be one of ['${EXECUTION_STRATEGIES.join("', '")}'], got '${named}'`,
    );
  }
  const errors = [
    ...mlflowModelErrors(config, strategy),
    ...promptConfigErrors(config, strategy),
    ...flowConfigErrors(config),
    ...paramsErrors(config),
  ];
  if (errors.length > 0) return refuse(...errors);
  return { is_valid: true, errors: [], normalized_config: config as unknown as VariantConfig };
}

function validateLegacy(config: JsonObject): ValidationResult {
  const errors = [...policyVersionErrors(config), ...paramsErrors(config)];
  if (errors.length > 0) return refuse(...errors);
  return validateUnified({
    execution_strategy: 'mlflow_model',
    mlflow_model: {
      policy_version_id: config.policy_version_id,
      ...(has(config, 'model_name') && { model_name: config.model_name }),
    },
    params: config.params ?? {},
  });
}
