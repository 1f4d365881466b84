// JSON that survives the trip: numbers digit for digit, and text that PostgreSQL can hold.
import { randomUUID } from 'node:crypto';
import { parseJson } from '@assay/platform';

/** Secret, so that no string that a producer sends can pass for a number. */
const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');

/** A number that a double would round. */
export class ExactNumber {
  constructor(readonly digits: string) {}

  toJSON(): string {
    return MARK + this.digits;
  }
}

/** The nearest double, or `undefined` for what is no number. */
export function numberOf(value: unknown): number | undefined {
  if (value instanceof ExactNumber) return Number(value.digits);
  return typeof value === 'number' ? value : undefined;
}

const MAY_NEED_MENDING = /\\u(0000|d[89a-f])/i;
/** An escaped backslash and a whole pair are matched too, so that they are stepped over. */
const ESCAPES = /\\\\|\\ud[89ab]..\\ud[c-f]..|(\\u0000|\\ud[89a-f][\da-f]{2})/gi;

const MAY_ROUND = /[:,[]\s*-?(?:[\d.]{16}|[\d.]{1,15}[eE][+-]?\d{3})/;
const QUOTE_OR_NUMBER = /"|-?\d[\d.eE+-]*/g;
const QUOTE_OR_ESCAPE = /["\\]/g;

function endOfString(text: string, start: number): number {
  QUOTE_OR_ESCAPE.lastIndex = start;
  while (QUOTE_OR_ESCAPE.exec(text)?.[0] === '\\') QUOTE_OR_ESCAPE.lastIndex++;
  // It is 0 for a string that never ends.
  return QUOTE_OR_ESCAPE.lastIndex || text.length;
}

/** Turns the numbers that would be rounded into marked strings. The text must be valid JSON. */
function markNumbers(text: string): string {
  let [marked, copied] = ['', 0];
  QUOTE_OR_NUMBER.lastIndex = 0;
  for (let match; (match = QUOTE_OR_NUMBER.exec(text));) {
    const [token] = match;
    if (token === '"') QUOTE_OR_NUMBER.lastIndex = endOfString(text, match.index + 1);
    else if ((token.length > 15 || /e[+-]?\d{3}/i.test(token)) && String(Number(token)) !== token) {
      marked += `${text.slice(copied, match.index)}"${MARK}${token}"`;
      copied = QUOTE_OR_NUMBER.lastIndex;
    }
  }
  return copied === 0 ? text : marked + text.slice(copied);
}

/** With a stack of its own, since the depth has not been checked yet. */
function reviveNumbers(root: unknown): unknown {
  const pending = [root];
  while (pending.length > 0) {
    const holder = pending.pop() as Record<string, unknown>;
    for (const [key, value] of Object.entries(holder)) {
      if (typeof value === 'string' && value.startsWith(MARK))
        holder[key] = new ExactNumber(value.slice(MARK.length));
      else if (typeof value === 'object' && value !== null) pending.push(value);
    }
  }
  return root;
}

/** `JSON.parse`, but with `ExactNumber`s, and U+FFFD for a NUL or a lone surrogate. */
export function parseExactly(text: string): unknown {
  const mended = MAY_NEED_MENDING.test(text)
    ? text.replace(ESCAPES, (escape, bad) => (bad ? '\\ufffd' : escape))
    : text;
  const value = parseJson(mended);
  const marked = MAY_ROUND.test(mended) && typeof value === 'object' ? markNumbers(mended) : mended;
  return marked === mended ? value : reviveNumbers(JSON.parse(marked));
}

const MAY_BE_NON_FINITE = /[:,[]\s*-?(?:NaN|Infinity)/;
const QUOTE_OR_NON_FINITE = /"|-?(?:NaN|Infinity)/g;

/** Python writes `NaN`, `Infinity` and `-Infinity`, which JSON lacks. JavaScript writes `null`. */
export function nullifyNonFinite(text: string): string {
  if (!MAY_BE_NON_FINITE.test(text)) return text;
  let [mended, copied] = ['', 0];
  QUOTE_OR_NON_FINITE.lastIndex = 0;
  for (let match; (match = QUOTE_OR_NON_FINITE.exec(text));) {
    if (match[0] === '"') QUOTE_OR_NON_FINITE.lastIndex = endOfString(text, match.index + 1);
    else {
      mended += `${text.slice(copied, match.index)}null`;
      copied = QUOTE_OR_NON_FINITE.lastIndex;
    }
  }
  return mended + text.slice(copied);
}

export function stringifyExactly(value: unknown): string {
  const text = JSON.stringify(value);
  return text.includes(MARK) ? text.replace(MARKED, '$1') : text;
}

/** A JSON object as `parseExactly` gives it. */
export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof ExactNumber);
