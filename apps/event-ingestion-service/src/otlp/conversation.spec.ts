import { useService } from '@assay/testing';
import { deadLetters } from '../intake/intake.fixtures';
import { ingestionService } from '../service';
import {
  anyValue,
  call,
  logRecord,
  messages,
  said,
  sendLogs,
  sendSpans,
  spanEvent,
  storedCalls,
  storedOf,
  storedTurns,
  TRACE_ID,
} from './otlp.fixtures';

const service = useService(ingestionService);

const HISTORY = [
  ['system', 'Be brief.'],
  ['user', 'Hi'],
  ['assistant', 'Hello'],
  ['user', 'Rice?'],
];
const INPUT = HISTORY.map(([role, text]) => said(role, text));
const OUTPUT = [said('assistant', 'Boil it.')];
const NEW_TURNS = ['user: Rice?', 'bot: Boil it.'];

const plain = HISTORY.map(([role, content]) => ({ role, content }));
const flattened = (nameOf) =>
  Object.fromEntries(
    plain.flatMap((message, index) =>
      Object.entries(message).map(([field, value]) => [nameOf(index * 4, field), value]),
    ),
  );
const OPEN_INFERENCE = {
  ...flattened((index, field) => `llm.input_messages.${index}.message.${field}`),
  'llm.output_messages.0.message.contents.0.message_content.type': 'text',
  'llm.output_messages.0.message.contents.0.message_content.text': 'Boil it.',
};

describe("a call's messages", () => {
  it('are turns that capture can pair: one session, the question first', async () => {
    const sent = call(messages(INPUT, OUTPUT));
    await sendSpans(service, [sent]);
    expect(await storedOf(service, 'message_sent')).toMatchObject([
      { timestamp: '2026-02-01T10:00:00.000000Z', context: { session_id: TRACE_ID } },
      {
        timestamp: '2026-02-01T10:00:00.420500Z',
        context: { session_id: TRACE_ID, model: 'small' },
      },
    ]);
  });

  it.each(
    [
      ['JSON text', messages(INPUT, OUTPUT)],
      ['structured values', { 'gen_ai.input.messages': INPUT, 'gen_ai.output.messages': OUTPUT }],
      ['OpenInference', OPEN_INFERENCE],
      [
        'OpenLLMetry',
        {
          ...flattened((index, field) => `gen_ai.prompt.${index}.${field}`),
          'gen_ai.completion.0.content': 'Boil it.',
          'gen_ai.completion.1.content': 'Fry it.',
        },
      ],
      ['Vercel', { 'ai.prompt.messages': JSON.stringify(plain), 'ai.response.text': 'Boil it.' }],
      [
        'an event for each side',
        {},
        [
          spanEvent('gen_ai.content.prompt', { 'gen_ai.prompt': JSON.stringify(plain) }),
          spanEvent('gen_ai.content.completion', { 'gen_ai.completion': 'Boil it.' }),
        ],
      ],
      [
        'an event for each message',
        {},
        [
          ...plain.map(({ role, content }) => spanEvent(`gen_ai.${role}.message`, { content })),
          spanEvent('gen_ai.choice', {
            'gen_ai.event.content': '{"message":{"content":"Boil it."}}',
          }),
        ],
      ],
    ].map(([name, attributes, events]) => ({ name, attributes, events })),
  )('give only the new turns, as $name', async ({ attributes, events }) => {
    expect(await sendSpans(service, [call(attributes, { events })])).toEqual({});
    expect(await storedTurns(service)).toEqual(NEW_TURNS);
  });

  it.each(['tool', 'user'])(
    'give one question and one answer through a failure and a tool whose result comes from the %s',
    async (role) => {
      const lookUp = said('assistant', 'Let me look.');
      lookUp.parts.push({ type: 'tool_call', name: 'recipes' });
      const result = { role, parts: [{ type: 'tool_call_response', response: 'boil' }] };
      await sendSpans(service, [call(messages(INPUT, []), { status: { code: 2 } })]);
      await sendSpans(service, [call(messages(INPUT, [lookUp]))]);
      await sendSpans(service, [call(messages([...INPUT, lookUp, result], OUTPUT))]);
      expect(await storedTurns(service)).toEqual(NEW_TURNS);
      expect(await storedCalls(service)).toHaveLength(3);
    },
  );

  it('keep a question that is asked again, one before a begun answer, and one without text', async () => {
    const picture = { role: 'user', parts: [{ type: 'blob', modality: 'image', content: 'AAAA' }] };
    await sendSpans(service, [
      call(messages(INPUT, OUTPUT)),
      call(messages([...INPUT, ...OUTPUT, said('user', 'Rice?'), said('assistant', '1.')], OUTPUT)),
      call(messages([...INPUT, picture], [])),
    ]);
    expect(await storedTurns(service)).toEqual([...NEW_TURNS, ...NEW_TURNS, 'user: [image]']);
  });

  it('are cut to fit an event', async () => {
    await sendSpans(service, [call(messages([said('user', '米'.repeat(500_000))], OUTPUT))]);
    expect(await storedTurns(service)).toEqual([`user: ${'米'.repeat(100_000)}…`, NEW_TURNS[1]]);
  });

  it("leave out a model's reasoning", async () => {
    const parts = [{ type: 'reasoning', content: 'Hmm' }, ...OUTPUT[0].parts];
    await sendSpans(service, [call(messages(INPUT, [{ role: 'assistant', parts }]))]);
    expect(await storedTurns(service)).toEqual(NEW_TURNS);
  });

  it.each([
    ['LENGTH_LIMIT', call({ ...messages([], OUTPUT), 'gen_ai.input.messages': '[{"role":"us' })],
    ['COUNT_LIMIT', call(OPEN_INFERENCE, { droppedAttributesCount: 3 })],
  ])("give a warning and no turns if they met the SDK's %s", async (limit, sent) => {
    expect(await sendSpans(service, [sent])).toEqual({
      partialSuccess: { rejectedSpans: '0', errorMessage: expect.stringContaining(limit) },
    });
    expect(await storedTurns(service)).toEqual([]);
    expect(await storedCalls(service)).toHaveLength(1);
  });
});

describe('messages in log records', () => {
  const sent = call(messages(INPUT, OUTPUT));
  const place = { traceId: sent.traceId, spanId: sent.spanId };
  const withBody = (name, body) => logRecord(name, {}, { ...place, body: anyValue(body) });
  const ONE_EACH = [
    ...plain.map(({ role, content }) => withBody(`gen_ai.${role}.message`, { content })),
    withBody('gen_ai.choice', { index: 0, message: { content: 'Boil it.' } }),
  ];
  const DETAILS = logRecord(
    'gen_ai.client.inference.operation.details',
    { 'gen_ai.input.messages': INPUT, 'gen_ai.output.messages': OUTPUT },
    place,
  );

  it.each([
    ['one for each message', ONE_EACH],
    ['one for the call', [DETAILS]],
  ])('are turns, which the span does not repeat: %s', async (_, records) => {
    expect(await sendLogs(service, records, { 'user.id': 'u' })).toEqual({});
    expect(await storedTurns(service)).toEqual(NEW_TURNS);
    await sendSpans(service, [sent]);
    expect(await storedTurns(service)).toEqual(NEW_TURNS);
    expect(await storedCalls(service)).toHaveLength(1);
  });

  it('are refused and not kept without a unit, whether or not their call has come', async () => {
    await sendSpans(service, [call({}, place)]);
    expect((await sendLogs(service, [DETAILS])).partialSuccess.rejectedLogRecords).toBe('1');
    expect([await storedTurns(service), await deadLetters(service)]).toEqual([[], []]);
  });

  it('are no turns if they are single and name no span, or have no content', async () => {
    const loose = ONE_EACH.map((record) => ({ ...record, spanId: '' }));
    const answer = await sendLogs(service, [...loose, withBody('gen_ai.user.message', {})], {
      'user.id': 'u',
    });
    expect(answer.partialSuccess.errorMessage).toMatch(/unless they name their span/);
    expect(await storedTurns(service)).toEqual([]);
  });
});
