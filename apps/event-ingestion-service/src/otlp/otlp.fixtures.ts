import { randomBytes } from 'node:crypto';
import { stored } from '../intake/intake.fixtures';

export const TRACE_ID = '5b8efff798038103d269b633813fc60c';
export const START = '2026-02-01T10:00:00.000Z';

/** Nanoseconds since 1970, so many milliseconds after `START`. */
export const nanos = (ms) => String(BigInt(Date.parse(START)) * 1_000_000n + BigInt(ms * 1e6));

export function anyValue(value) {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'bigint' || Number.isInteger(value)) return { intValue: String(value) };
  if (typeof value === 'number') return { doubleValue: value };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return { kvlistValue: { values: keyValues(value) } };
}

export const keyValues = (attributes) =>
  Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ({ key, value: anyValue(value) }));

export const span = (attributes = {}, fields = {}) => ({
  traceId: TRACE_ID,
  spanId: randomBytes(8).toString('hex'),
  startTimeUnixNano: nanos(0),
  endTimeUnixNano: nanos(420.5),
  attributes: keyValues(attributes),
  ...fields,
});

export const CHAT = {
  'gen_ai.operation.name': 'chat',
  'gen_ai.provider.name': 'openai',
  'gen_ai.request.model': 'small',
  'gen_ai.usage.input_tokens': 1000,
  'gen_ai.usage.output_tokens': 200,
};

/** A model call of the user `u`. */
export const call = (attributes = {}, fields = {}) =>
  span({ ...CHAT, 'user.id': 'u', ...attributes }, fields);

export const childOf = ({ spanId }) => ({ parentSpanId: spanId });

export const said = (role, content) => ({ role, parts: [{ type: 'text', content }] });

export const messages = (input, output) => ({
  'gen_ai.input.messages': JSON.stringify(input),
  'gen_ai.output.messages': JSON.stringify(output),
});

export const spanEvent = (name, attributes) => ({
  name,
  timeUnixNano: nanos(100),
  attributes: keyValues(attributes),
});

export const logRecord = (eventName, attributes = {}, fields = {}) => ({
  eventName,
  timeUnixNano: nanos(500),
  attributes: keyValues(attributes),
  ...fields,
});

export const traces = (spans, resource = {}) => ({
  resourceSpans: [{ resource: { attributes: keyValues(resource) }, scopeSpans: [{ spans }] }],
});

export const logs = (logRecords, resource = {}) => ({
  resourceLogs: [{ resource: { attributes: keyValues(resource) }, scopeLogs: [{ logRecords }] }],
});

export const sendSpans = async (service, spans, resource?) =>
  (await service.as('producer').post('/v1/traces', traces(spans, resource)).expect(200)).body;

export const sendLogs = async (service, records, resource?) =>
  (await service.as('producer').post('/v1/logs', logs(records, resource)).expect(200)).body;

/** In the order of their arrival. */
export const storedOf = async (service, event_type) =>
  (await stored(service, { event_type, limit: 200 })).reverse();

export const storedCalls = (service) => storedOf(service, 'custom.llm_call');

export const storedTurns = async (service) =>
  (await storedOf(service, 'message_sent')).map(
    ({ payload }) => `${payload.sender}: ${payload.message_text}`,
  );
