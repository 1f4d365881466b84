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

/** So many that none comes near its rate limit. */
const people: Buffer[] = [];
const UNITS = 100_000;
let count = 0;

/** Model calls, each in a trace of its own. With messages a call is three events, otherwise one. */
export function sampleTraces(calls: number, withMessages: boolean): Uint8Array {
  const now = Date.now();
  const shared = Buffer.concat([
    time(7, now - 420),
    time(8, now),
    CALL,
    ...(withMessages ? [MESSAGES] : []),
  ]);
  const ids = randomBytes(32 * calls);
  const spans = Array.from({ length: calls }, (_, index) => {
    const id = (from: number, to: number) => ids.subarray(32 * index + from, 32 * index + to);
    const unit = count++ % UNITS;
    people[unit] ??= attributes({ 'user.id': `user-${unit}`, 'session.id': `session-${unit}` });
    return field(
      2,
      field(1, id(0, 16)),
      field(2, id(16, 24)),
      field(4, id(24, 32)),
      shared,
      people[unit],
    );
  });
  return field(1, field(2, ...spans));
}
