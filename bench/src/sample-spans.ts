// OTLP requests as protobuf, written by hand so that the load costs little beside the service.
import { randomBytes } from 'node:crypto';
import protobuf from 'protobufjs';

const write = (fill: (writer: protobuf.Writer) => protobuf.Writer) =>
  fill(protobuf.Writer.create()).finish();

/** A message, a text or bytes as the field of that number. */
const field = (number: number, ...parts: Uint8Array[]) =>
  write((writer) => writer.uint32(number * 8 + 2).bytes(Buffer.concat(parts)));

const time = (number: number, ms: number) =>
  write((writer) => writer.uint32(number * 8 + 1).fixed64(ms * 1e6));

function attributes(values: Record<string, string | number>): Buffer {
  const anyValue = (value: string | number) =>
    typeof value === 'string'
      ? field(1, Buffer.from(value))
      : write((writer) => writer.uint32(3 * 8).int64(value));
  return Buffer.concat(
    Object.entries(values).map(([key, value]) =>
      field(9, field(1, Buffer.from(key)), field(2, anyValue(value))),
    ),
  );
}

const said = (role: string, content: string) => ({ role, parts: [{ type: 'text', content }] });

export const MODEL_PRICES = JSON.stringify({ small: { input: 0.15, output: 0.6 } });

const CALL = attributes({
  'gen_ai.operation.name': 'chat',
  'gen_ai.provider.name': 'openai',
  'gen_ai.request.model': 'small',
  'gen_ai.response.model': 'small-2026-01-01',
  'gen_ai.response.id': 'completion-0123456789',
  'gen_ai.usage.input_tokens': 1000,
  'gen_ai.usage.output_tokens': 200,
  'server.address': 'models.example',
});

const MESSAGES = attributes({
  'gen_ai.input.messages': JSON.stringify([
    said('system', 'You help with cooking.'),
    said('user', 'What should I cook on Monday?'),
    said('assistant', 'Rice and beans.'),
    said('user', 'What should I cook on Tuesday?'),
  ]),
  'gen_ai.output.messages': JSON.stringify([said('assistant', 'Lentil soup.')]),
});

const [TRACE, SPAN, PARENT] = [randomBytes(16), randomBytes(8), randomBytes(8)];
const NUMBER = '#####';
let count = 0;

/** Model calls, each in a trace of its own. With messages a call is three events, otherwise one. */
export function sampleTraces(calls: number, withMessages: boolean): Buffer {
  const now = Date.now();
  const span = Buffer.from(
    field(
      2,
      field(1, TRACE),
      field(2, SPAN),
      field(4, PARENT),
      time(7, now - 420),
      time(8, now),
      attributes({ 'user.id': `user-${NUMBER}`, 'session.id': `session-${NUMBER}` }),
      CALL,
      ...(withMessages ? [MESSAGES] : []),
    ),
  );
  const spans = Buffer.alloc(calls * span.length, span);
  const traceIds = randomBytes(16 * calls);
  const [trace, user, session] = [
    span.indexOf(TRACE),
    span.indexOf(NUMBER),
    span.lastIndexOf(NUMBER),
  ];
  for (let index = 0; index < calls; index++) {
    const start = index * span.length;
    traceIds.copy(spans, start + trace, 16 * index, 16 * (index + 1));
    // Over 100,000 units, so that none comes near its rate limit.
    const unit = String(count++ % 100_000).padStart(NUMBER.length, '0');
    spans.write(unit, start + user);
    spans.write(unit, start + session);
  }
  return Buffer.from(field(1, field(2, spans)));
}
