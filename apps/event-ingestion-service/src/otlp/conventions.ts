// The names under which instrumentations report one fact. The first that is present wins: the
// semantic conventions' current name, their older ones, OpenInference's, the Vercel AI SDK's.
import { MAX_UNIT_ID_LENGTH } from '@assay/events';
import { mendText } from '@assay/platform';
import type { Attributes } from './records';

const TEXTS = {
  user: [
    'user.id',
    'enduser.id',
    'ai.telemetry.metadata.userId',
    'ai.telemetry.metadata.user.id',
    'ai.settings.context.userId',
  ],
  session: [
    'session.id',
    'ai.telemetry.metadata.sessionId',
    'ai.telemetry.metadata.session.id',
    'ai.settings.context.sessionId',
  ],
  conversation: ['gen_ai.conversation.id'],
  service: ['service.name'],

  operation: ['gen_ai.operation.name', 'llm.request.type'],
  provider: [
    'gen_ai.provider.name',
    'gen_ai.system',
    'llm.provider',
    'llm.system',
    'ai.model.provider',
  ],
  requestModel: ['gen_ai.request.model', 'llm.request.model_name', 'ai.model.id'],
  responseModel: [
    'gen_ai.response.model',
    'llm.response.model_name',
    'llm.model_name',
    'embedding.model_name',
    'ai.response.model',
  ],
  responseId: ['gen_ai.response.id', 'ai.response.id'],
  errorType: ['error.type'],

  evaluationName: ['gen_ai.evaluation.name'],
  evaluationLabel: ['gen_ai.evaluation.score.label'],

  flagKey: ['feature_flag.key'],
  flagVariant: ['feature_flag.result.variant', 'feature_flag.variant'],
  flagReason: ['feature_flag.result.reason', 'feature_flag.evaluation.reason'],
  flagProvider: ['feature_flag.provider.name', 'feature_flag.provider_name'],
  flagTarget: ['feature_flag.context.id'],
};

const NUMBERS = {
  inputTokens: [
    'gen_ai.usage.input_tokens',
    'gen_ai.usage.prompt_tokens',
    'llm.token_count.prompt',
    'ai.usage.inputTokens',
    'ai.usage.promptTokens',
    'ai.usage.tokens',
  ],
  outputTokens: [
    'gen_ai.usage.output_tokens',
    'gen_ai.usage.completion_tokens',
    'llm.token_count.completion',
    'ai.usage.outputTokens',
    'ai.usage.completionTokens',
  ],
  cacheReadTokens: [
    'gen_ai.usage.cache_read.input_tokens',
    'llm.token_count.prompt_details.cache_read',
    'ai.usage.inputTokenDetails.cacheReadTokens',
    'ai.usage.cachedInputTokens',
  ],
  cacheWriteTokens: [
    'gen_ai.usage.cache_write.input_tokens',
    'gen_ai.usage.cache_creation.input_tokens',
    'llm.token_count.prompt_details.cache_write',
    'ai.usage.inputTokenDetails.cacheWriteTokens',
  ],
  evaluationScore: ['gen_ai.evaluation.score.value'],
};

/**
 * A name or an id. It is cut, since a resource's is copied into each of its events, but only to one
 * character more than an id may have: a longer id is refused rather than taken for another.
 */
export function labelOf(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : undefined;
  return typeof value === 'string' && value !== ''
    ? mendText(value.slice(0, MAX_UNIT_ID_LENGTH + 1))
    : undefined;
}

export function textIn(attributes: Attributes, fact: keyof typeof TEXTS): string | undefined {
  for (const name of TEXTS[fact]) {
    const text = labelOf(attributes.get(name));
    if (text !== undefined) return text;
  }
  return undefined;
}

export function numberIn(attributes: Attributes, fact: keyof typeof NUMBERS): number | undefined {
  for (const name of NUMBERS[fact]) {
    const value = attributes.get(name);
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (typeof number === 'number' && Number.isFinite(number)) return number;
  }
  return undefined;
}

const MODEL_OPERATIONS = new Set(['chat', 'text_completion', 'generate_content', 'embeddings']);
const AGENT_OPERATIONS = new Set([
  'create_agent',
  'invoke_agent',
  'invoke_workflow',
  'plan',
  'retrieval',
]);

export type SpanRole = 'call' | 'tool' | 'other';

/**
 * Decided from the span alone. An agent's or a chain's span repeats the model and the tokens of the
 * calls inside it, and those may have come in an earlier request.
 */
export function roleOf(attributes: Attributes): SpanRole {
  const vercel = attributes.get('ai.operationId');
  if (vercel === 'ai.toolCall') return 'tool';
  if (typeof vercel === 'string') return /\.do[A-Z]/.test(vercel) ? 'call' : 'other';

  const kind = labelOf(attributes.get('openinference.span.kind'))?.toUpperCase();
  if (kind === 'TOOL') return 'tool';
  if (kind) return kind === 'LLM' || kind === 'EMBEDDING' ? 'call' : 'other';

  const operation = textIn(attributes, 'operation');
  if (operation === 'execute_tool') return 'tool';
  if (operation && MODEL_OPERATIONS.has(operation)) return 'call';
  if (operation && AGENT_OPERATIONS.has(operation)) return 'other';

  // The oldest conventions name no operation, and the current ones allow an operation of one's own.
  if (!(textIn(attributes, 'requestModel') ?? textIn(attributes, 'responseModel'))) return 'other';
  const usage = numberIn(attributes, 'inputTokens') ?? numberIn(attributes, 'outputTokens');
  return usage !== undefined || (!operation && textIn(attributes, 'provider')) ? 'call' : 'other';
}

/** The operation, by the semantic conventions' name for it. */
export function operationIn(attributes: Attributes): string {
  const named = textIn(attributes, 'operation');
  const hint = labelOf(
    attributes.get('ai.operationId') ?? attributes.get('openinference.span.kind'),
  );
  if (/embed/i.test(named ?? hint ?? '')) return 'embeddings';
  return named ?? /\.do(?!Generate|Stream)(\w+)/.exec(hint ?? '')?.[1]?.toLowerCase() ?? 'chat';
}
