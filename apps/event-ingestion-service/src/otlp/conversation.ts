// What one model call adds to a conversation, from whichever shape its messages were recorded in.
import { parseJson } from '@assay/platform';
import { isObject } from '../intake/exact-json';
import { labelOf } from './conventions';
import type { Attributes, Occurrence } from './records';

interface Message {
  role: string;
  text: string;
  /** The type of a part that is not text, such as an image. */
  attachment?: string;
  callsTool?: boolean;
  hasToolResult?: boolean;
}

export interface Exchange {
  question?: string;
  answer?: string;
  /** Why the messages cannot be trusted. There are then no turns. */
  doubt?: string;
}

const ROLES = new Map([
  ['human', 'user'],
  ['ai', 'assistant'],
  ['model', 'assistant'],
  ['function', 'tool'],
]);
const TEXT_PART = /^((in|out)put_)?text$/;
const TOOL_CALL_PART = /^(tool[-_](call|use)|function_call)$/;
const TOOL_RESULT_PART = /^(tool[-_](result|call_response)|function_call_output)$/;

/** The value of an attribute that may hold JSON as text; `undefined` if that is broken. */
export function jsonIn(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return parseJson(value);
  } catch {
    return undefined;
  }
}

/** From the conventions' `parts`, or from the `content` of OpenAI's and Vercel's messages. */
function messageOf(given: unknown, usualRole: string): Message {
  const fields = isObject(given) ? given : { content: given };
  const role = labelOf(fields.role)?.toLowerCase() ?? usualRole;
  const message: Message = {
    role: ROLES.get(role) ?? role,
    text: '',
    callsTool: Array.isArray(fields.tool_calls) && fields.tool_calls.length > 0,
  };
  const texts = [];
  for (const item of [fields.parts ?? fields.content].flat()) {
    const part = isObject(item) ? item : { text: item };
    const type = labelOf(part.type) ?? 'text';
    if (TEXT_PART.test(type)) texts.push(part.content ?? part.text);
    else if (TOOL_CALL_PART.test(type)) message.callsTool = true;
    else if (TOOL_RESULT_PART.test(type)) message.hasToolResult = true;
    else message.attachment ??= labelOf(part.modality) ?? type;
  }
  message.text = texts.filter((text) => typeof text === 'string' && text.trim()).join('\n');
  return message;
}

const FLATTENED = {
  input: /^(?:llm\.input_messages|gen_ai\.prompt)\.(\d+)\.(?:message\.)?(.+)/,
  output: /^(?:llm\.output_messages|gen_ai\.completion)\.(\d+)\.(?:message\.)?(.+)/,
};
const FLATTENED_PART = /^contents\.(\d+)\.message_content\.(type|text)$/;

const inOrder = <Item>(items: Map<number, Item>) =>
  [...items].sort(([a], [b]) => a - b).map(([, item]) => item);

function entryOf<Item>(
  items: Map<number, Item>,
  index: string | undefined,
  empty: NoInfer<Item>,
): Item {
  if (!items.has(Number(index))) items.set(Number(index), empty);
  return items.get(Number(index)) as Item;
}

/** OpenInference and OpenLLMetry spend an attribute on each field of each message. */
function unflatten(attributes: Attributes, pattern: RegExp): object[] {
  type Fields = Record<string, unknown>;
  const messages = new Map<number, Fields & { parts: Map<number, Fields> }>();
  for (const [name, value] of attributes) {
    const [, index, field] = pattern.exec(name) ?? [];
    if (!field) continue;
    const message = entryOf(messages, index, { parts: new Map() });
    const [, partIndex, partField] = FLATTENED_PART.exec(field) ?? [];
    if (partField) entryOf(message.parts, partIndex, {})[partField] = value;
    else if (field === 'role' || field === 'content') message[field] = value;
    else if (/^(tool_calls|function_call)/.test(field)) message.tool_calls = [value];
    else if (field === 'tool_call_id') message.tool_call_id = value;
  }
  return inOrder(messages).map(({ parts, ...message }) => ({
    ...message,
    ...(message.tool_call_id !== undefined && { role: 'tool' }),
    ...(parts.size > 0 && { parts: inOrder(parts) }),
  }));
}

const MESSAGE_EVENT = /^gen_ai\.(user|assistant|tool)\.message$/;
const CHOICE_EVENT = 'gen_ai.choice';
const LISTS = {
  input: ['gen_ai.input.messages', 'gen_ai.prompt', 'ai.prompt.messages'],
  output: ['gen_ai.output.messages', 'gen_ai.completion'],
};
/** Has all of a call's messages. */
export const DETAILS_EVENT = 'gen_ai.client.inference.operation.details';
const LIST_EVENTS = [DETAILS_EVENT, 'gen_ai.content.prompt', 'gen_ai.content.completion'];

export const holdsMessages = ({ name }: Occurrence): boolean =>
  name === CHOICE_EVENT || MESSAGE_EVENT.test(name) || LIST_EVENTS.includes(name);

/** Older conventions have an event for each message. A span's event has no body to put it in. */
function fieldsOf({ body, attributes }: Occurrence): Record<string, unknown> {
  const fields = jsonIn(body ?? attributes.get('gen_ai.event.content'));
  return isObject(fields) ? fields : Object.fromEntries(attributes);
}

function inputEvents(events: Occurrence[]): unknown[] {
  return events.flatMap((event) => {
    const role = MESSAGE_EVENT.exec(event.name)?.[1];
    return role ? { ...fieldsOf(event), role } : [];
  });
}

function otherOutput(attributes: Attributes, events: Occurrence[]): unknown[] {
  const choice = events.find(({ name }) => name === CHOICE_EVENT);
  if (choice) return [fieldsOf(choice).message];
  return attributes.get('ai.response.finishReason') === 'tool-calls'
    ? []
    : [{ content: attributes.get('ai.response.text') ?? attributes.get('ai.response.object') }];
}

/** Each call repeats the history. Only the last message is new, and not once a tool has answered. */
function questionIn(input: unknown[]): string | undefined {
  for (const given of input.toReversed()) {
    const { role, text, attachment, hasToolResult } = messageOf(given, 'user');
    if (role === 'tool') return undefined;
    if (role !== 'user') continue;
    // Without a turn here, the answer would be taken for one to the question before.
    return text || (attachment && !hasToolResult ? `[${attachment}]` : undefined);
  }
  return undefined;
}

/** The first choice, unless it only leads up to a tool that the application is to run. */
function answerIn([choice]: unknown[]): string | undefined {
  const { text, callsTool, hasToolResult } = messageOf(choice, 'assistant');
  return (callsTool && !hasToolResult) || !text ? undefined : text;
}

const CUT_SHORT =
  'Messages are not valid JSON, so their turns are left out. OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT may have cut them short';
const INCOMPLETE =
  'A span has lost attributes, so its turns are left out. Raise OTEL_ATTRIBUTE_COUNT_LIMIT';

/** A quick way out, since most senders record no messages. */
function mayHoldMessages(attributes: Attributes): boolean {
  for (const name of attributes.keys())
    if (/messages|^gen_ai\.(prompt|completion)|^ai\.response/.test(name)) return true;
  return false;
}

export function exchangeIn(
  attributes: Attributes,
  events: Occurrence[],
  lostAttributes = false,
): Exchange {
  if (events.length === 0 && !mayHoldMessages(attributes)) return {};
  const holders = [attributes, ...events.filter(holdsMessages).map((event) => event.attributes)];
  const found = { input: [] as unknown[], output: [] as unknown[] };
  for (const side of ['input', 'output'] as const) {
    const listed = holders
      .flatMap((holder) => LISTS[side].map((name) => holder.get(name)))
      .find((value) => value !== undefined);
    if (listed === undefined) {
      found[side] = unflatten(attributes, FLATTENED[side]);
      if (found[side].length > 0 && lostAttributes) return { doubt: INCOMPLETE };
    } else {
      // An SDK without structured attributes may hold a list of messages that are each JSON.
      const items = Array.isArray(listed) ? listed.map(jsonIn) : [jsonIn(listed)].flat();
      if (items.includes(undefined)) return { doubt: CUT_SHORT };
      found[side] = items;
    }
  }
  return {
    question: questionIn(found.input.length > 0 ? found.input : inputEvents(events)),
    answer: answerIn(found.output.length > 0 ? found.output : otherOutput(attributes, events)),
  };
}
