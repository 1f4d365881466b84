// Answers that come as lists or objects: several ideals, SQuAD's spans, LangSmith's outputs.
import { isJsonObject } from '@assay/config-validation';
import { simplify } from '@assay/files';
import { replyAmong, turnsIn } from './chat';

export interface Answers {
  /** The best first. */
  texts: string[];
  /** Whether the value holds nothing besides. */
  isWhole: boolean;
  /** Whether it has room for several, however many it holds. */
  isList?: boolean;
}

const KEYS =
  `answer answers groundtruth expectedoutput expected reference output response completion
  text content value result messages message`.split(/\s+/);

const MAX_DEPTH = 4;

function inObject(value: Record<string, unknown>, depth: number): Answers | undefined {
  const keys = Object.keys(value);
  const keyCalled = (name: string) => keys.find((key) => simplify(key) === name);
  const key = KEYS.map(keyCalled).find(Boolean);
  const found = key === undefined ? undefined : answersIn(value[key], depth + 1);
  if (!found) return keys.length === 0 ? { texts: [], isWhole: true } : undefined;
  const aliases = answersIn(value[keyCalled('aliases') ?? ''], depth + 1)?.texts ?? [];
  // Who spoke is no loss, and nor is where a span starts, which its text shows.
  const spare = keys.filter(
    (other) => other !== key && !/^(role|from|aliases|answer_start)$/i.test(other),
  );
  return {
    texts: [...found.texts, ...aliases],
    isWhole: found.isWhole && spare.length === 0,
    isList: found.isList === true || keyCalled('aliases') !== undefined,
  };
}

/** Nothing for a structure that is itself the answer, such as a form to be filled in. Numbers must be text. */
export function answersIn(value: unknown, depth = 0): Answers | undefined {
  if (value == null) return { texts: [], isWhole: true };
  if (typeof value === 'string' || typeof value === 'boolean')
    return { texts: [String(value)], isWhole: true };
  if (depth > MAX_DEPTH) return undefined;
  if (isJsonObject(value)) return inObject(value, depth);
  if (!Array.isArray(value) || value.some(Array.isArray)) return undefined;
  const turns = turnsIn(value);
  if (turns?.length) {
    const reply = replyAmong(turns);
    return {
      texts: reply ? [reply.content] : [],
      isWhole: turns.length === 1 && reply !== undefined,
    };
  }
  const found = value.map((entry) => answersIn(entry, depth + 1));
  if (!found.every((each) => each !== undefined)) return undefined;
  return {
    texts: found.flatMap(({ texts }) => texts),
    isWhole: found.every(({ isWhole }) => isWhole),
    isList: true,
  };
}
