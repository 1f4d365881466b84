import { derivedUuid } from '@assay/events';
import { Clock, Metrics } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { OpenAI } from 'openai';
import { GroundTruthSettings } from '../../settings';
import { failureOf } from './call-failure';
import type { Brief, Case, Failure, Judgement } from './judgement';
import { messagesFor, schemaOf } from './prompt';
import { readReply } from './reply';

/** Leaves room for a model that thinks before it replies. */
const MAX_REPLY_TOKENS = 4096;

/** Each of these is unknown to some servers or models, which name it when they reject a request. */
const OPTIONS = {
  temperature: /temperature/,
  max_tokens: /max_tokens/,
  response_format: /response_format|json_schema/,
};
type Option = keyof typeof OPTIONS;

type Request = OpenAI.ChatCompletionCreateParamsNonStreaming;

const noReply = (failure: Failure): Judgement => ({ failure, tokens: { input: 0, output: 0 } });
const count = (value: unknown) => (Number.isSafeInteger(value) ? Math.max(0, Number(value)) : 0);

function textOf(content: unknown): string {
  if (Array.isArray(content))
    return content.map((part: { text?: unknown } | null) => textOf(part?.text)).join('');
  return typeof content === 'string' ? content : '';
}

function judgementIn(
  completion: Partial<OpenAI.ChatCompletion> | null,
  { rubric }: Brief,
  given: Case,
): Judgement {
  // The types are what the server ought to send. A proxy's page of HTML comes with a 200 too.
  const choice = completion?.choices?.[0];
  if (!choice?.message)
    return noReply({ kind: 'unavailable', detail: 'the response is not a chat completion' });
  const { prompt_tokens, completion_tokens } = completion?.usage ?? {};
  const tokens = { input: count(prompt_tokens), output: count(completion_tokens) };
  const outcome = readReply(rubric, given, textOf(choice.message.content));
  return outcome.failure && choice.finish_reason === 'length'
    ? { tokens, failure: { kind: 'cut_off', detail: 'the model ran out of tokens' } }
    : { tokens, ...outcome };
}

/** Scores one answer on a rubric, by the model that the `JUDGE_*` settings name. */
@Injectable()
export class JudgeClient {
  /** `undefined` if there is no judge. */
  readonly model: string | undefined;
  /** By rubric, since a server may reject the schema of one and take all the others. */
  private readonly unsupported = new Map<string, Set<Option>>();
  private readonly meters;
  private sdk?: Promise<OpenAI>;

  constructor(
    private readonly settings: GroundTruthSettings,
    private readonly clock: Clock,
    metrics: Metrics,
  ) {
    this.model = settings.JUDGE_MODEL;
    this.meters = {
      calls: metrics.timer('assay_judge_call_duration_seconds', "Calls to the judge's model", [
        'outcome',
      ]),
      tokens: metrics.counter('assay_judge_tokens_total', 'Tokens that the judge has used', [
        'kind',
      ]),
    };
  }

  /**
   * One try, of at most `JUDGE_TIMEOUT_MS`: `retryDelayMs` says whether and when to make another.
   * Whatever the server does is a judgement. It throws only if `signal` aborts it.
   */
  async score(brief: Brief, given: Case, signal?: AbortSignal): Promise<Judgement> {
    const finished = this.meters.calls.startTimer();
    const judgement = await this.ask(brief, given, signal);
    finished({ outcome: judgement.failure?.kind ?? 'scored' });
    for (const [kind, used] of Object.entries(judgement.tokens))
      this.meters.tokens.inc({ kind }, used);
    return judgement;
  }

  /** The options that the server has been found to reject. */
  unsupportedWith({ rubric }: Brief): Set<Option> {
    const key = derivedUuid(JSON.stringify(rubric));
    const options = this.unsupported.get(key) ?? new Set();
    this.unsupported.set(key, options);
    return options;
  }

  private async ask(brief: Brief, given: Case, signal?: AbortSignal): Promise<Judgement> {
    const { model } = this;
    const { JUDGE_BASE_URL, JUDGE_TIMEOUT_MS } = this.settings;
    if (!model || !JUDGE_BASE_URL) throw new Error('no judge is set up');
    const sdk = await (this.sdk ??= this.connect(JUDGE_BASE_URL));
    const request: Request = {
      model,
      messages: messagesFor(brief, given),
      temperature: 0,
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- Many servers know no other name.
      max_tokens: MAX_REPLY_TOKENS,
      response_format: {
        type: 'json_schema',
        json_schema: { name: 'scores', strict: true, schema: schemaOf(brief.rubric) },
      },
    };
    // The SDK's own timeout ends with the headers, and a body can stall too.
    const call = new AbortController();
    const abort = () => call.abort();
    const timer = setTimeout(abort, JUDGE_TIMEOUT_MS);
    signal?.addEventListener('abort', abort);
    try {
      signal?.throwIfAborted();
      const completion = await this.send(sdk, request, this.unsupportedWith(brief), call.signal);
      return judgementIn(completion, brief, given);
    } catch (error) {
      signal?.throwIfAborted();
      return noReply(
        call.signal.aborted
          ? { kind: 'timeout', detail: `no reply within ${JUDGE_TIMEOUT_MS} ms` }
          : failureOf(error, this.clock.nowMs()),
      );
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  /** Leaves out an option that the server objects to, and for good if that was all it objected to. */
  private async send(sdk: OpenAI, request: Request, unsupported: Set<Option>, signal: AbortSignal) {
    const without = new Set(unsupported);
    for (;;) {
      for (const option of without) request[option] = undefined;
      try {
        const completion = await sdk.chat.completions.create(request, { signal });
        for (const option of without) unsupported.add(option);
        return completion;
      } catch (error) {
        const { kind, serverSaid = '' } = failureOf(error, this.clock.nowMs());
        const named = (Object.keys(OPTIONS) as Option[]).find(
          (option) => !without.has(option) && OPTIONS[option].test(serverSaid),
        );
        if (kind !== 'rejected' || !named) throw error;
        without.add(named);
      }
    }
  }

  private async connect(baseURL: string): Promise<OpenAI> {
    const { OpenAI } = await import('openai');
    const { JUDGE_API_KEY, JUDGE_TIMEOUT_MS } = this.settings;
    const headers = {
      accept: 'application/json',
      'content-type': 'application/json',
      ...(JUDGE_API_KEY && { authorization: `Bearer ${JUDGE_API_KEY}` }),
    };
    return new OpenAI({
      baseURL: baseURL.replace(/(\/chat\/completions)?\/*$/, ''),
      apiKey: 'unused',
      maxRetries: 0,
      timeout: 2 * JUDGE_TIMEOUT_MS,
      logLevel: 'off',
      // The SDK's headers carry OPENAI_* variables, which were set for some other server. Nor may
      // a redirect take users' text to a host that nobody chose.
      fetch: (url, init) => fetch(url, { ...init, headers, redirect: 'manual' }),
    });
  }
}
