import { loadSettings } from '@assay/platform';
import { useService } from '@assay/testing';
import fc from 'fast-check';
import { deadLetters, stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';
import { IngestionSettings } from '../settings';
import {
  call,
  CHAT,
  childOf,
  logRecord,
  messages,
  nanos,
  said,
  sendLogs,
  sendSpans,
  span,
  spanEvent,
  storedCalls,
  storedOf,
  storedTurns,
  TRACE_ID,
} from './otlp.fixtures';

const MODEL_PRICES = JSON.stringify({
  small: { input: 0.15, output: 0.6 },
  'small-new': { input: 1, output: 2, cache_read: 0.1, cache_write: 1.25 },
});
const service = useService(ingestionService, {
  env: { MODEL_PRICES, RATE_LIMIT_EVENTS_PER_UNIT: '50' },
});

const TALK = messages([said('user', 'Hi')], [said('assistant', 'Hello')]);
const stray = (attributes = {}, fields = {}) => span({ ...CHAT, ...attributes }, fields);
const units = async () =>
  (await storedCalls(service)).map(({ unit_type, unit_id }) => `${unit_type}/${unit_id}`);

async function counted(name) {
  const { text } = await service.anonymous.get('/metrics');
  const line = text.split('\n').find((each) => each.startsWith(name));
  return Number(line?.split(' ').at(-1) ?? 0);
}

describe('a model call', () => {
  it('is an event with its latency, tokens and cost', async () => {
    const sent = call({ 'session.id': 's', 'gen_ai.response.model': 'small-2026' });
    expect(await sendSpans(service, [sent], { 'service.name': 'shop' })).toEqual({});
    const [{ context, metrics, links }] = await storedCalls(service);
    expect({ context, metrics, links }).toEqual({
      context: {
        model: 'small-2026',
        request_model: 'small',
        provider: 'openai',
        operation: 'chat',
        service: 'shop',
        session_id: 's',
        trace_id: TRACE_ID,
        span_id: sent.spanId,
      },
      metrics: {
        latency_ms: 420.5,
        input_tokens: 1000,
        output_tokens: 200,
        cost_usd: 0.00027,
        error: 0,
      },
      links: [{ unit_type: 'session', unit_id: 's' }],
    });
  });

  it.each(
    Object.entries({
      'the older conventions': {
        'gen_ai.system': 'openai',
        'gen_ai.request.model': 'small',
        'gen_ai.usage.prompt_tokens': 1000,
        'gen_ai.usage.completion_tokens': '200',
        'enduser.id': 'u',
      },
      OpenInference: {
        'openinference.span.kind': 'LLM',
        'llm.system': 'openai',
        'llm.model_name': 'small-2026',
        'llm.invocation_parameters': '{"model": "small"}',
        'llm.token_count.prompt': 1000,
        'llm.token_count.completion': 200,
        'user.id': 'u',
      },
      'the Vercel AI SDK': {
        'ai.operationId': 'ai.streamText.doStream',
        'ai.model.provider': 'openai',
        'ai.model.id': 'small',
        'ai.usage.promptTokens': 1000,
        'ai.usage.completionTokens': 200,
        'ai.telemetry.metadata.userId': 'u',
      },
    }),
  )('is read in the words of %s', async (_, attributes) => {
    await sendSpans(service, [span(attributes)]);
    expect(await storedCalls(service)).toMatchObject([
      {
        unit_id: 'u',
        context: { provider: 'openai', request_model: 'small', operation: 'chat' },
        metrics: { input_tokens: 1000, output_tokens: 200, cost_usd: 0.00027 },
      },
    ]);
  });

  it('that failed has an error of 1, and no figure that it did not report', async () => {
    const unused = {
      'gen_ai.usage.input_tokens': undefined,
      'gen_ai.usage.output_tokens': undefined,
    };
    await sendSpans(service, [
      call(unused, { status: { code: 2 } }),
      call({ ...unused, 'error.type': '429' }, { endTimeUnixNano: nanos(-1) }),
    ]);
    expect((await storedCalls(service)).map(({ metrics }) => metrics)).toEqual([
      { latency_ms: 420.5, error: 1 },
      { error: 1 },
    ]);
  });

  const cached = (read, write) => ({
    'gen_ai.response.model': 'small-new',
    'gen_ai.usage.cache_read.input_tokens': read,
    'gen_ai.usage.cache_creation.input_tokens': write,
  });
  const noOutput = { 'gen_ai.usage.output_tokens': undefined };

  it.each([
    ['the price of the model that answered', cached(0, 0), 0.0014],
    ['less for cached input', cached(600, 200), 0.00091],
    ['its cached input too, if that was counted apart', cached(5000, 0), 0.0019],
    [
      'its input alone, for embeddings',
      { ...noOutput, 'gen_ai.operation.name': 'embeddings' },
      0.00015,
    ],
    ['nothing known without its output tokens', noOutput, undefined],
    ['nothing known without a price', { 'gen_ai.request.model': 'constructor' }, undefined],
  ])('costs %s', async (_, attributes, cost) => {
    const before = await counted('assay_otlp_unpriced_calls_total');
    await sendSpans(service, [call(attributes)]);
    expect((await storedCalls(service))[0].metrics.cost_usd).toBe(cost);
    expect(await counted('assay_otlp_unpriced_calls_total')).toBe(before + (cost ? 0 : 1));
  });

  it.each([
    ['small=1', 'must be a JSON object'],
    ['{"small": {"input": 1}}', '"small" must have an input and an output'],
    ['{"small": {"input": 1, "output": "2"}}', '"small" must have prices that are numbers'],
    ['{"small": {"input": 1, "output": 2, "cached": 0}}', '"small" has "cached"'],
  ])('is not priced by %s, which stops the start', (MODEL_PRICES, fault) => {
    expect(() => loadSettings(IngestionSettings, { MODEL_PRICES })).toThrow(
      `MODEL_PRICES: ${fault}`,
    );
  });
});

describe('the unit', () => {
  it('is the user, else the session, else the conversation', async () => {
    const conversation = { 'gen_ai.conversation.id': 'c' };
    await sendSpans(service, [stray({ ...conversation, 'session.id': 's' })], { 'user.id': 7 });
    await sendSpans(service, [stray({ ...conversation, 'session.id': 's', 'user.id': '' })]);
    await sendSpans(service, [stray(conversation)]);
    expect(await units()).toEqual(['user/7', 'session/s', 'session/c']);
  });

  it('comes from another span of the trace, and from no other trace', async () => {
    const elsewhere = { traceId: 'ab'.repeat(16) };
    await sendSpans(service, [stray(), stray({}, elsewhere), span({ 'user.id': 'u' })]);
    expect(await units()).toEqual(['user/u']);
  });

  it('is never a guess among the people of one trace', async () => {
    const [ann, bob] = [span({ 'user.id': 'ann', 'session.id': 'a' }), span({ 'user.id': 'bob' })];
    const answer = await sendSpans(service, [
      stray({}, childOf(ann)),
      stray({}, childOf(bob)),
      stray({ 'user.id': 'cy' }, childOf(ann)),
      stray({ 'session.id': 'visit' }),
      stray(),
      ann,
      bob,
    ]);
    expect(answer.partialSuccess.rejectedSpans).toBe('1');
    expect(await units()).toEqual(['user/ann', 'user/bob', 'user/cy', 'session/visit']);
    expect((await storedCalls(service)).map(({ links }) => links?.[0].unit_id)).toEqual([
      'a',
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('if missing makes one dead letter, without the conversation, that can be mended', async () => {
    const spans = [stray(TALK)];
    await sendSpans(service, spans);
    const reason = expect.stringMatching(/^missing_unit_id: there is no user.id/);
    expect(await sendSpans(service, spans)).toEqual({
      partialSuccess: { rejectedSpans: '1', errorMessage: reason },
    });
    const letters = await deadLetters(service);
    expect(letters).toMatchObject([{ consumer: 'otlp', reason }]);
    expect(letters[0].body).not.toContain('Hello');

    const body = JSON.stringify({ ...JSON.parse(letters[0].body), unit_id: 'u' });
    const replay = `/api/v1/dead-letters/${letters[0].id}/replay`;
    await service.as('admin').post(replay, { body }).expect(200);
    await sendSpans(service, spans, { 'user.id': 'u' });
    expect(await storedCalls(service)).toMatchObject([{ metrics: { cost_usd: 0.00027 } }]);
  });

  it('if too long is refused rather than cut', async () => {
    await sendSpans(service, [stray()], { 'user.id': 'u'.repeat(100_000) });
    const [{ reason, size }] = await deadLetters(service);
    expect(reason).toMatch(/^invalid_unit_id/);
    expect(size).toBeLessThan(1000);
  });

  it('if over its rate limit has its calls kept as dead letters', async () => {
    const answer = await sendSpans(
      service,
      Array.from({ length: 52 }, () => call()),
    );
    expect(answer.partialSuccess).toEqual({
      rejectedSpans: '2',
      errorMessage: expect.stringMatching(/^rate_limited/),
    });
    expect(await deadLetters(service)).toHaveLength(2);
  });
});

describe('a call counts once', () => {
  it.each([
    { 'gen_ai.operation.name': 'invoke_agent' },
    { 'gen_ai.operation.name': 'execute_tool' },
    { 'gen_ai.operation.name': undefined, 'gen_ai.request.model': undefined },
    { 'openinference.span.kind': 'CHAIN' },
    { 'ai.operationId': 'ai.generateText' },
  ])('since a span with %j is dropped, whatever it repeats', async (attributes) => {
    const dropped = 'assay_otlp_records_total{signal="traces",outcome="dropped"}';
    const before = await counted(dropped);
    expect(await sendSpans(service, [call({ ...TALK, ...attributes }), span()])).toEqual({});
    expect([await stored(service), await deadLetters(service)]).toEqual([[], []]);
    expect(await counted(dropped)).toBe(before + 2);
  });

  it('as the inner spans of a request, with the messages of whichever span has them', async () => {
    const outer = call({ ...TALK, 'gen_ai.usage.input_tokens': 2000 });
    const between = span({}, childOf(outer));
    await sendSpans(service, [
      outer,
      between,
      call({}, childOf(between)),
      call({}, childOf(outer)),
    ]);
    expect((await storedCalls(service)).map(({ metrics }) => metrics.input_tokens)).toEqual([
      1000, 1000,
    ]);
    expect(await storedTurns(service)).toEqual(['user: Hi', 'bot: Hello']);
  });

  it('however its two spans are ordered, repeated and spread over replicas', async () => {
    const replicas = [service, await service.replica()];
    const requests = fc.array(fc.subarray([0, 1], { minLength: 1 }), { maxLength: 3 });
    let run = 0;
    await fc.assert(
      fc.asyncProperty(requests, fc.boolean(), async (first, atOnce) => {
        const attributes = { ...TALK, 'user.id': `user ${run++}` };
        const outer = call(attributes);
        const spans = [outer, call(attributes, childOf(outer))];
        const sending = [];
        for (const [index, some] of [...first, [1], [0]].entries()) {
          const batch = some.map((at) => spans[at]);
          sending.push(sendSpans(replicas[index % 2], batch));
          if (!atOnce) await sending.at(-1);
        }
        await Promise.all(sending);
        const events = await stored(service, { unit_type: 'user', unit_id: attributes['user.id'] });
        expect(events.map(({ event_type }) => event_type).sort()).toEqual([
          'custom.llm_call',
          'message_sent',
          'message_sent',
        ]);
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  it('as the outer span, if only that has a unit', async () => {
    const outer = call();
    await sendSpans(service, [stray({}, childOf(outer))]);
    await sendSpans(service, [outer]);
    expect(await units()).toEqual(['user/u']);
  });

  it('beside the call that its tool makes', async () => {
    const outer = call();
    const tool = span({ 'ai.operationId': 'ai.toolCall' }, childOf(outer));
    await sendSpans(service, [call({}, childOf(tool)), tool, outer]);
    expect(await storedCalls(service)).toHaveLength(2);
  });

  it('even if it is its own ancestor', async () => {
    const parent = span();
    const child = call({}, childOf(parent));
    await sendSpans(service, [child, { ...parent, ...childOf(child) }]);
    expect(await storedCalls(service)).toHaveLength(1);
  });

  it('by claims that are forgotten after an hour', async () => {
    const claims = () =>
      service.sql('SELECT FROM span_claims WHERE tenant_id = $1', [service.tenant]);
    await sendSpans(service, [call()]);
    await service.runJobs();
    expect(await claims()).toHaveLength(1);
    service.clock.advance({ minutes: 61 });
    await service.runJobs();
    expect(await claims()).toEqual([]);
  });
});

describe('an evaluation', () => {
  const RESULT = 'gen_ai.evaluation.result';
  const score = (name, value) => ({
    'gen_ai.evaluation.name': name,
    'gen_ai.evaluation.score.value': value,
    'gen_ai.evaluation.explanation': 'On topic',
  });

  it('has its score as a metric, from a span or a log, and counts once', async () => {
    const spans = [span({ 'user.id': 'u' }, { events: [spanEvent(RESULT, score('tone', 0))] })];
    const records = [
      logRecord(RESULT, score('relevance', 0.5)),
      logRecord('', { 'event.name': RESULT, ...score('safety', 1) }),
      logRecord('', {}, { body: { stringValue: 'Listening' } }),
    ];
    for (let attempt = 0; attempt < 2; attempt++) {
      await sendSpans(service, spans);
      expect(await sendLogs(service, records, { 'user.id': 'u' })).toEqual({});
    }
    expect(await storedOf(service, 'custom.evaluation')).toMatchObject([
      { metrics: { tone: 0 }, payload: { explanation: 'On topic' } },
      { metrics: { relevance: 0.5 }, unit_id: 'u' },
      { metrics: { safety: 1 } },
    ]);
  });

  it('belongs to the unit of the stored call that it names', async () => {
    const sent = call({ 'session.id': 's' });
    await sendSpans(service, [sent]);
    const about = (spanId) => logRecord(RESULT, score('tone', 1), { traceId: TRACE_ID, spanId });
    const answer = await sendLogs(service, [about(sent.spanId), about('ab'.repeat(8))]);
    expect(answer.partialSuccess.rejectedLogRecords).toBe('1');
    expect(await storedOf(service, 'custom.evaluation')).toMatchObject([
      { unit_id: 'u', context: { session_id: 's' } },
    ]);
    expect((await deadLetters(service))[0].body).not.toContain('On topic');
  });

  it('without a name is warned of', async () => {
    const answer = await sendLogs(service, [logRecord(RESULT, score(undefined, 1))], {
      'user.id': 'u',
    });
    expect(answer.partialSuccess).toEqual({
      rejectedLogRecords: '0',
      errorMessage: expect.stringContaining('gen_ai.evaluation.name'),
    });
  });

  it('of a feature flag is an exposure', async () => {
    const flag = { 'feature_flag.key': 'prompt', 'feature_flag.context.id': 'target' };
    const events = [spanEvent('feature_flag', { ...flag, 'feature_flag.variant': 'long' })];
    await sendSpans(service, [span({ 'session.id': 's' }, { events })]);
    await sendLogs(service, [
      logRecord('feature_flag.evaluation', { ...flag, 'feature_flag.result.variant': 'short' }),
    ]);
    expect(await storedOf(service, 'custom.exposure')).toMatchObject([
      { unit_type: 'session', unit_id: 's', context: { flag_key: 'prompt', variant: 'long' } },
      { unit_type: 'user', unit_id: 'target', context: { variant: 'short' } },
    ]);
  });
});
