import type { Api } from '../api';

const planner = (policy_version_id: string, exploration_rate: number) => ({
  policy_version_id,
  model_name: 'planner_model',
  params: { exploration_rate, temperature: 0.7 },
});

const chatbot = (prompt_version_id: string, temperature: number) => ({
  execution_strategy: 'prompt_template',
  prompt_config: {
    prompt_version_id,
    model_provider: 'anthropic',
    model_name: 'claude-sonnet-4.5',
  },
  flow_config: { flow_id: 'onboarding_v1', initial_state: 'welcome' },
  params: { temperature, max_tokens: 2048 },
});

const pausedSwitch = (name: string) => ({
  name,
  description: 'Synthetic demo data: a paused experiment.',
  unit_type: ['user', 'household'],
  status: 'paused',
  variants: [false, true].map((feature_enabled) => ({
    name: feature_enabled ? 'on' : 'off',
    allocation: 0.5,
    config: {
      policy_version_id: '770e8400-e29b-41d4-a716-446655440002',
      params: { feature_enabled },
    },
  })),
});

export const PLANNER = {
  id: '550e8400-e29b-41d4-a716-446655440000',
  name: 'planner_policy_exp',
  description:
    'Synthetic demo data: does a meal planner that explores more get more plans accepted?',
  unit_type: ['user', 'household'],
  status: 'active',
  auto_pause: true,
  metrics: [
    { name: 'plans accepted', event_type: 'plan_accepted', kind: 'conversion', role: 'primary' },
    { name: 'meals swapped', event_type: 'meal_swapped', kind: 'count', goal: 'decrease' },
    {
      name: 'tokens',
      event_type: 'plan_generated',
      kind: 'sum',
      field: 'token_count',
      goal: 'decrease',
    },
    {
      name: 'latency',
      event_type: 'plan_generated',
      kind: 'mean',
      field: 'latency_ms',
      goal: 'decrease',
      role: 'guardrail',
    },
  ],
  // user-123 and household-456 fall in buckets 6467 and 8043.
  variants: [
    {
      id: '660e8400-e29b-41d4-a716-446655440000',
      name: 'control',
      allocation: 0.5,
      config: planner('770e8400-e29b-41d4-a716-446655440001', 0.05),
    },
    {
      id: '660e8400-e29b-41d4-a716-446655440001',
      name: 'variant_a',
      allocation: 0.5,
      config: planner('770e8400-e29b-41d4-a716-446655440002', 0.15),
    },
  ],
};

export const CHATBOT = {
  id: '880e8400-e29b-41d4-a716-446655440003',
  name: 'chatbot_assistant_exp',
  description: 'Synthetic demo data: does a second onboarding prompt get more flows completed?',
  unit_type: ['user', 'household'],
  status: 'active',
  metrics: [
    { name: 'flows completed', event_type: 'flow_completed', kind: 'conversion', role: 'primary' },
    {
      name: 'answers kept by experts',
      event_type: 'custom.answer_reviewed',
      kind: 'mean',
      field: 'unchanged',
    },
    {
      name: 'latency',
      event_type: 'message_sent',
      kind: 'mean',
      field: 'latency_ms',
      goal: 'decrease',
      role: 'guardrail',
    },
  ],
  // user-123 and household-456 fall in buckets 6939 and 58, so variant_b must span both.
  variants: [
    {
      id: '990e8400-e29b-41d4-a716-446655440004',
      name: 'variant_b',
      allocation: 0.7,
      config: chatbot('aa0e8400-e29b-41d4-a716-446655440005', 0.7),
    },
    {
      id: '990e8400-e29b-41d4-a716-446655440005',
      name: 'variant_c',
      allocation: 0.3,
      config: chatbot('aa0e8400-e29b-41d4-a716-446655440006', 0.3),
    },
  ],
};

export const WORDY = {
  id: 'bb0e8400-e29b-41d4-a716-446655440007',
  name: 'wordy_prompt_exp',
  description:
    'Synthetic demo data: two prompts are equally helpful, but the judge likes long answers. All scores are drawn at random; no model or person gave them.',
  unit_type: 'user',
  status: 'active',
  metrics: [
    { name: 'helpful', kind: 'judged', field: 'helpful', role: 'primary' },
    {
      name: 'helpful, by the judge alone',
      event_type: 'custom.answer_judged',
      kind: 'mean',
      field: 'helpful',
    },
  ],
  variants: [
    {
      id: 'cc0e8400-e29b-41d4-a716-446655440008',
      name: 'concise',
      allocation: 0.5,
      config: chatbot('aa0e8400-e29b-41d4-a716-446655440005', 0.7),
    },
    {
      id: 'cc0e8400-e29b-41d4-a716-446655440009',
      name: 'wordy',
      allocation: 0.5,
      config: chatbot('aa0e8400-e29b-41d4-a716-446655440007', 0.7),
    },
  ],
} as const;

/** Creates those that are missing. What a user has changed stays as they left it. */
export async function loadDemoExperiments(api: Api): Promise<void> {
  for (const experiment of [
    PLANNER,
    CHATBOT,
    WORDY,
    pausedSwitch('feature_flag_exp'),
    pausedSwitch('ui_refresh_exp'),
  ]) {
    if (!(await api.find(`/api/v1/experiments/${experiment.name}`)))
      await api.send('POST', '/api/v1/experiments', experiment);
  }
}
