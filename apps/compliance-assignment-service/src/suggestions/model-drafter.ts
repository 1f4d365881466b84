import Anthropic from '@anthropic-ai/sdk';
import { isJsonObject } from '@assay/config-validation';
import { findUnstorable, readFields, type Trace, traceHeaders } from '@assay/platform';
import { unavailable } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { ComplianceSettings } from '../settings';
import { Draft } from './draft';
import type { Gap } from './gaps.queries';
import { promptFor } from './prompt';
import type { SuggestionContext, SuggestionCost, TokenCounts } from './suggestions.dto';

export interface Drafted {
  draft: Draft;
  model: string;
  cost: SuggestionCost;
}

/** List prices in dollars for a million tokens in and out, which is microdollars for one. */
const PRICES: [RegExp, number, number][] = [
  [/^claude-sonnet-4/, 3, 15],
  [/^claude-haiku-4-5/, 1, 5],
  [/^claude-opus-4-[56]/, 5, 25],
];

const unusable = (why: string) => unavailable(`The model's answer cannot be used: ${why}`);

/** Trusts nothing about the answer's shape: a proxy in between can say 200 to anything. */
function readAnswer(message: Partial<Anthropic.Message>, gaps: Gap[]): Draft {
  if (message.stop_reason === 'refusal') throw unavailable('The model declined to answer');
  if (message.stop_reason !== 'end_turn') throw unusable('it is incomplete');
  let answer: unknown;
  try {
    answer = JSON.parse(message.content?.find((block) => block.type === 'text')?.text ?? '');
  } catch {
    throw unusable('it is not JSON');
  }
  if (!isJsonObject(answer) || findUnstorable(answer)) throw unusable('it is not a draft');
  const { value: draft, errors } = readFields(Draft, answer, 'json');
  if (errors[0]) throw unusable(`${errors[0].field} ${errors[0].error}`);
  if (!gaps.some(({ courseId }) => courseId === draft.courseId))
    throw unusable('it names a course that was not offered');
  return draft;
}

@Injectable()
export class ModelDrafter {
  private readonly client: Anthropic | undefined;

  constructor(private readonly settings: ComplianceSettings) {
    const { ANTHROPIC_API_KEY: apiKey, ANTHROPIC_BASE_URL: baseURL } = settings;
    if (apiKey) this.client = new Anthropic({ apiKey, baseURL, authToken: null, maxRetries: 1 });
  }

  /** `undefined` if there is no model to ask. */
  async draft(gaps: Gap[], context: SuggestionContext, trace: Trace): Promise<Drafted | undefined> {
    if (!this.client) return undefined;
    const { SUGGEST_MODEL: asked, SUGGEST_TIMEOUT_MS: timeoutMs } = this.settings;
    // One deadline for both tries and the wait between them.
    const signal = AbortSignal.timeout(timeoutMs);
    const answer = await this.client.messages
      .create(
        { model: asked, ...promptFor(gaps, context) },
        { signal, headers: traceHeaders(trace) },
      )
      .catch((error: unknown) => {
        const { status } = error as { status?: number };
        const what = status ? `answered ${status}` : 'gave no answer';
        throw unavailable(`The model provider ${signal.aborted ? 'timed out' : what}`, error);
      });
    const message = Object(answer) as Partial<Anthropic.Message>;
    const draft = readAnswer(message, gaps);
    const { model = asked, usage } = message;
    if (!usage) throw unusable('it reports no usage');
    const tokens = { in: usage.input_tokens, out: usage.output_tokens };
    return { draft, model, cost: { microUSD: this.priceOf(model, tokens), tokens } };
  }

  private priceOf(model: string, tokens: TokenCounts): number | null {
    const [, listedIn, listedOut] = PRICES.find(([pattern]) => pattern.test(model)) ?? [];
    const input = this.settings.SUGGEST_USD_PER_MILLION_IN ?? listedIn;
    const output = this.settings.SUGGEST_USD_PER_MILLION_OUT ?? listedOut;
    if (input === undefined || output === undefined) return null;
    return Math.round(tokens.in * input + tokens.out * output);
  }
}
