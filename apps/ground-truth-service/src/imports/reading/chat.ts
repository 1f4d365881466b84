// Conversations as OpenAI, Anthropic, Gemini, ShareGPT and LangChain write them.
import { isJsonObject } from '@assay/config-validation';
import { simplify } from '@assay/files';
import type { Turn } from '../../items/item';

type Message = Record<string, unknown>;

const ROLE_KEYS = ['role', 'from', 'speaker', 'author', 'type'];
const CONTENT_KEYS = ['content', 'value', 'parts', 'text'];
const ROLES = new Map(
  Object.entries({
    user: ['user', 'human', 'prompter', 'customer'],
    assistant: ['assistant', 'gpt', 'chatgpt', 'ai', 'bot', 'model', 'bard', 'bing', 'agent'],
    system: ['system'],
    tool: ['tool', 'observation', 'functionresponse'],
  }).flatMap(([role, names]) => names.map((name) => [name, role] as const)),
);

const textOf = (part: unknown): string | undefined => {
  if (typeof part === 'string') return part;
  return isJsonObject(part) && typeof part.text === 'string' && !part.thought
    ? part.text
    : undefined;
};

const isToolResult = (part: unknown): boolean =>
  isJsonObject(part) && (part.type === 'tool_result' || 'functionResponse' in part);
const isToolCall = (part: unknown): boolean =>
  isJsonObject(part) && (part.type === 'tool_use' || 'functionCall' in part);

/** A turn keeps whatever else its message has, and under `parts` any content that is not text. */
type RichTurn = Turn & Message & { parts?: unknown[] };

function turnOf(given: Message): RichTurn | undefined {
  // LangChain puts all but the type one level down.
  const message = isJsonObject(given.data) ? { ...given.data, type: given.type } : given;
  const roleKey = ROLE_KEYS.find((key) => typeof message[key] === 'string');
  if (roleKey === undefined) return undefined;
  const name = String(message[roleKey]);
  const known = ROLES.get(name) ?? ROLES.get(simplify(name));
  const contentKey = CONTENT_KEYS.find((key) => key in message);
  // `type` is a common key, so it makes a message only with a known role. A tool call has no content.
  if (!known && (roleKey === 'type' || !contentKey)) return undefined;

  const { [roleKey]: _role, [contentKey ?? roleKey]: _content, ...rest } = message;
  const content = contentKey === undefined ? null : message[contentKey];
  const all = [typeof content === 'number' ? String(content) : (content ?? [])].flat();
  const parts = all.filter((part) => textOf(part) === undefined);
  const text = all.flatMap((part) => textOf(part) ?? []).join('\n');
  // Anthropic and Gemini send a tool's result in the user's name.
  const role = text === '' && parts.some(isToolResult) ? 'tool' : (known ?? name);
  return { role, content: text, ...rest, ...(parts.length > 0 && { parts }) };
}

/** `[question, answer]`, or an object such as `{human, assistant}`. */
function pairOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (!isJsonObject(value) || Object.keys(value).length !== 2) return [];
  return [value.user ?? value.human ?? value.input, value.assistant ?? value.bot ?? value.output];
}

function turnsOfEntry(entry: unknown): (Turn | undefined)[] {
  const [asked, answered, ...more] = pairOf(entry);
  if (typeof asked === 'string' && typeof answered === 'string' && more.length === 0)
    return [
      { role: 'user', content: asked },
      { role: 'assistant', content: answered },
    ];
  return [entry].flat().map((message) => (isJsonObject(message) ? turnOf(message) : undefined));
}

/** The turns of a list of messages, or nothing for any other value. */
export function turnsIn(value: unknown): Turn[] | undefined {
  if (!Array.isArray(value)) return undefined;
  const turns = value.flatMap(turnsOfEntry);
  return turns.every((turn) => turn !== undefined) ? turns : undefined;
}

const callsTool = ({ tool_calls: calls, function_call: call, parts }: Partial<RichTurn>): boolean =>
  (Array.isArray(calls) && calls.length > 0) || call != null || (parts?.some(isToolCall) ?? false);

/** The last thing that the assistant said. What it says while calling a tool is no answer yet. */
export function replyAmong(turns: Turn[]): Turn | undefined {
  const last = turns.findLast(({ role }) => role === 'assistant');
  return last && !callsTool(last as RichTurn) ? last : undefined;
}

const BOOKKEEPING = new Set(['role', 'content', 'id', 'type', 'source', 'weight']);

/** Whether its text is all that it says. A name, an image or a model's reasoning is more. */
const isPlain = (turn: Turn): boolean =>
  Object.entries(turn).every(
    ([key, value]) =>
      BOOKKEEPING.has(key) || /^(null|false|""|\[\]|\{\})$/.test(JSON.stringify(value)),
  );

export interface Exchange {
  earlier: Turn[];
  asked: Turn;
  reply: Turn | undefined;
  /** The turns from the question on, if there is more to them than the texts of those two. */
  rest: Turn[] | undefined;
}

/** A chat ends in its last question and the reply to that. Some have it all in a system message. */
export function exchangeIn(turns: Turn[]): Exchange | undefined {
  const lastOf = (wanted: string) => turns.findLastIndex(({ role }) => role === wanted);
  const isInstruction = turns.every(({ role }) => role === 'system' || role === 'assistant');
  const at = lastOf(isInstruction ? 'system' : 'user');
  const asked = turns[at];
  if (!asked?.content.trim()) return undefined;
  const ending = turns.slice(at);
  const reply = replyAmong(ending);
  const isAllTaken = ending.every((turn) => (turn === asked || turn === reply) && isPlain(turn));
  return { earlier: turns.slice(0, at), asked, reply, rest: isAllTaken ? undefined : ending };
}
