// The wording and order of these messages are public interface.
import { has, isJsonObject, isUuid, type JsonObject, jsonTypeOf } from './json';
import type { ExecutionStrategy } from './variant-config';

function uuidErrors(path: string, value: unknown): string[] {
  return typeof value === 'string' && !isUuid(value)
    ? [`'${path}' must be a valid UUID, got '${value}'`]
    : [];
}

function stringErrors(object: JsonObject, key: string, prefix = ''): string[] {
  return has(object, key) && typeof object[key] !== 'string'
    ? [`'${prefix}${key}' must be a string`]
    : [];
}

function sectionErrors(
  config: JsonObject,
  key: string,
  check: (section: JsonObject) => string[],
): string[] {
  if (!has(config, key)) return [];
  const section = config[key];
  return isJsonObject(section) ? check(section) : [`'${key}' must be an object`];
}

const missingFor = (key: string, strategy: ExecutionStrategy) => [
  `'${key}' is required when execution_strategy is '${strategy}'`,
];

/** For the root of a legacy config, and for the `mlflow_model` section of a unified one. */
export function policyVersionErrors(object: JsonObject, prefix = ''): string[] {
  const path = `${prefix}policy_version_id`;
  if (!has(object, 'policy_version_id')) return [`'${path}' is required`];
  return [
    ...stringErrors(object, 'policy_version_id', prefix),
    ...uuidErrors(path, object.policy_version_id),
  ];
}

export function mlflowModelErrors(config: JsonObject, strategy: ExecutionStrategy): string[] {
  if (strategy === 'prompt_template') return [];
  if (!has(config, 'mlflow_model')) return missingFor('mlflow_model', strategy);
  return sectionErrors(config, 'mlflow_model', (model) => [
    ...policyVersionErrors(model, 'mlflow_model.'),
    ...stringErrors(model, 'model_name', 'mlflow_model.'),
  ]);
}

function promptFieldErrors(prompt: JsonObject, key: string): string[] {
  if (!has(prompt, key)) return [`'prompt_config.${key}' is required`];
  const got = key === 'prompt_version_id' ? '' : `, got ${jsonTypeOf(prompt[key])}`;
  return stringErrors(prompt, key, 'prompt_config.').map((error) => error + got);
}

export function promptConfigErrors(config: JsonObject, strategy: ExecutionStrategy): string[] {
  if (strategy === 'mlflow_model') return [];
  if (!has(config, 'prompt_config')) return missingFor('prompt_config', strategy);
  return sectionErrors(config, 'prompt_config', (prompt) => [
    ...['prompt_version_id', 'model_provider', 'model_name'].flatMap((key) =>
      promptFieldErrors(prompt, key),
    ),
    ...uuidErrors('prompt_config.prompt_version_id', prompt.prompt_version_id),
  ]);
}

export function flowConfigErrors(config: JsonObject): string[] {
  return sectionErrors(config, 'flow_config', (flow) =>
    ['flow_id', 'initial_state'].flatMap((key) => stringErrors(flow, key, 'flow_config.')),
  );
}

export function paramsErrors(config: JsonObject): string[] {
  return sectionErrors(config, 'params', () => []);
}
