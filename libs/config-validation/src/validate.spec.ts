import fc from 'fast-check';
import { validateVariantConfig } from './validate';

const ID = '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d';
const model = { policy_version_id: ID, model_name: 'ranker' };
const prompt = { prompt_version_id: ID, model_provider: 'other', model_name: 'small' };
const ml = (mlflow_model, rest = {}) => ({
  execution_strategy: 'mlflow_model',
  mlflow_model,
  ...rest,
});
const llm = (prompt_config, rest = {}) => ({
  execution_strategy: 'prompt_template',
  prompt_config,
  ...rest,
});

describe('a valid config', () => {
  it.each([
    ml(model),
    ml({ policy_version_id: ID.toUpperCase() }, { params: { anything: [null] } }),
    ml(model, { prompt_config: 'unread under this strategy' }),
    llm(prompt, { flow_config: { flow_id: 'f', initial_state: 's' }, mlflow_model: 7 }),
    { execution_strategy: 'hybrid', mlflow_model: model, prompt_config: prompt, flow_config: {} },
  ])('in the unified format comes back as it is: %j', (config) => {
    expect(validateVariantConfig(config)).toEqual({
      is_valid: true,
      errors: [],
      normalized_config: config,
    });
  });

  it('in the legacy format is normalised', () => {
    expect(validateVariantConfig({ policy_version_id: ID }).normalized_config).toStrictEqual(
      ml({ policy_version_id: ID }, { params: {} }),
    );
    expect(validateVariantConfig({ ...model, params: { k: 3 } }).normalized_config).toStrictEqual(
      ml(model, { params: { k: 3 } }),
    );
  });
});

describe('an invalid config', () => {
  it.each([
    [{ params: {} }, ["Config must have 'execution_strategy' or 'policy_version_id'"]],
    [
      { execution_strategy: null, policy_version_id: ID },
      ["'execution_strategy' must be a string"],
    ],
    [
      { execution_strategy: 'rag', params: 1 },
      [
        "'execution_strategy' must be one of ['mlflow_model', 'prompt_template', 'hybrid'], got 'rag'",
      ],
    ],
    [ml(undefined), ["'mlflow_model' is required when execution_strategy is 'mlflow_model'"]],
    [llm(undefined), ["'prompt_config' is required when execution_strategy is 'prompt_template'"]],
    [
      { execution_strategy: 'hybrid' },
      [
        "'mlflow_model' is required when execution_strategy is 'hybrid'",
        "'prompt_config' is required when execution_strategy is 'hybrid'",
      ],
    ],
    [ml([]), ["'mlflow_model' must be an object"]],
    [
      ml({ model_name: 1 }),
      [
        "'mlflow_model.policy_version_id' is required",
        "'mlflow_model.model_name' must be a string",
      ],
    ],
    [ml({ policy_version_id: 1 }), ["'mlflow_model.policy_version_id' must be a string"]],
    [
      ml({ policy_version_id: `${ID}\n` }),
      [`'mlflow_model.policy_version_id' must be a valid UUID, got '${ID}\n'`],
    ],
    [llm(null), ["'prompt_config' must be an object"]],
    [
      llm({}),
      [
        "'prompt_config.prompt_version_id' is required",
        "'prompt_config.model_provider' is required",
        "'prompt_config.model_name' is required",
      ],
    ],
    [
      llm({ prompt_version_id: 1, model_provider: 2, model_name: [] }),
      [
        "'prompt_config.prompt_version_id' must be a string",
        "'prompt_config.model_provider' must be a string, got number",
        "'prompt_config.model_name' must be a string, got array",
      ],
    ],
    [
      llm({ prompt_version_id: 'v1', model_provider: null, model_name: true }),
      [
        "'prompt_config.model_provider' must be a string, got null",
        "'prompt_config.model_name' must be a string, got boolean",
        "'prompt_config.prompt_version_id' must be a valid UUID, got 'v1'",
      ],
    ],
    [
      llm(prompt, { flow_config: 'f', params: [] }),
      ["'flow_config' must be an object", "'params' must be an object"],
    ],
    [
      ml(model, { flow_config: { flow_id: 1, initial_state: null } }),
      ["'flow_config.flow_id' must be a string", "'flow_config.initial_state' must be a string"],
    ],
    [{ policy_version_id: 1 }, ["'policy_version_id' must be a string"]],
    [
      { policy_version_id: 'v1', params: null },
      ["'policy_version_id' must be a valid UUID, got 'v1'", "'params' must be an object"],
    ],
    [{ policy_version_id: ID, model_name: 1 }, ["'mlflow_model.model_name' must be a string"]],
    [null, ['Config must be an object, got null']],
    [[], ['Config must be an object, got array']],
  ])('%j gets its messages in order', (config, errors) => {
    expect(validateVariantConfig(config)).toEqual({
      is_valid: false,
      errors,
      normalized_config: null,
    });
  });

  it('that is circular, or throws when read, gets a message', () => {
    const circular = ml(model, { params: {} });
    circular.params.again = circular;
    expect(validateVariantConfig(circular).errors).toEqual([
      'Config must not be nested more than 32 levels deep',
    ]);

    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    expect(validateVariantConfig(proxy).errors).toEqual(['Config must be plain JSON data']);
  });
});

it('answers any value with errors or with a config that is its own normal form', () => {
  const junk = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
  });
  const or = (good) => fc.oneof({ arbitrary: fc.constant(good), weight: 4 }, junk);
  const nearlyValid = fc.record(
    {
      execution_strategy: or('hybrid'),
      policy_version_id: or(ID),
      mlflow_model: or(model),
      prompt_config: or(prompt),
      params: or({}),
    },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(fc.oneof(junk, nearlyValid), (config) => {
      const result = validateVariantConfig(config);
      expect(result.errors.length === 0).toBe(result.is_valid);
      if (result.is_valid) expect(validateVariantConfig(result.normalized_config)).toEqual(result);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
