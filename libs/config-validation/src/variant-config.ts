export const EXECUTION_STRATEGIES = ['mlflow_model', 'prompt_template', 'hybrid'] as const;
export type ExecutionStrategy = (typeof EXECUTION_STRATEGIES)[number];

export const MAX_CONFIG_DEPTH = 32;

export interface MlflowModel {
  policy_version_id: string;
  model_name?: string;
}

export interface PromptConfig {
  prompt_version_id: string;
  model_provider: string;
  model_name: string;
}

export interface FlowConfig {
  flow_id?: string;
  initial_state?: string;
}

/** A valid config in the unified format. */
export type VariantConfig = { flow_config?: FlowConfig; params?: Record<string, unknown> } & (
  | { execution_strategy: 'mlflow_model'; mlflow_model: MlflowModel }
  | { execution_strategy: 'prompt_template'; prompt_config: PromptConfig }
  | { execution_strategy: 'hybrid'; mlflow_model: MlflowModel; prompt_config: PromptConfig }
);

export type ValidationResult =
  | { is_valid: true; errors: []; normalized_config: VariantConfig }
  | { is_valid: false; errors: string[]; normalized_config: null };
