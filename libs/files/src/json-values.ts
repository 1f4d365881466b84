import { pythonToJson } from './python-literal';
import { mend } from './source';

const MAX_DEPTH = 32;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MAY_ROUND = /[\d.]{16}|\d[eE][+-]?\d{3}/;
const MAY_NEED_MENDING = /\\u(?:0000|d[89a-f])/i;

const quoteNumbers = (json: string, when: (token: string) => boolean): string =>
  json.replace(STRING_OR_NUMBER, (token) =>
    token[0] !== '"' && when(token) ? `"${token}"` : token,
  );

function wouldLoseDigits(token: string): boolean {
  const number = Number(token);
  return (
    !Number.isFinite(number) || (Math.abs(number) > Number.MAX_SAFE_INTEGER && !/e/i.test(token))
  );
}

const isTooDeep = (value: unknown, levels: number): boolean =>
  typeof value === 'object' &&
  value !== null &&
  (levels === 0 || Object.values(value).some((child) => isTooDeep(child, levels - 1)));

function mendAll(value: unknown): unknown {
  if (typeof value === 'string') return mend(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(mendAll);
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [mend(key), mendAll(child)]),
  );
}

/** `JSON.parse`, except that a number too long for a double becomes a string, digit for digit. */
export function parseJsonValue(json: string, maxDepth = MAX_DEPTH): unknown {
  let value: unknown = JSON.parse(json);
  if (isTooDeep(value, maxDepth)) throw new Error(`it is nested more than ${maxDepth} levels deep`);
  if (MAY_ROUND.test(json)) value = JSON.parse(quoteNumbers(json, wouldLoseDigits));
  return MAY_NEED_MENDING.test(json) ? mendAll(value) : value;
}

/**
 * The list or object that a text spells, as JSON or as Python prints it, if it spells one.
 * With `numbersAsText`, its numbers are strings of their exact digits.
 */
export function structureIn(text: string, { numbersAsText = false } = {}): object | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  const parse = (json = '') => {
    try {
      const value = parseJsonValue(json);
      return (numbersAsText ? parseJsonValue(quoteNumbers(json, () => true)) : value) as object;
    } catch {
      return undefined;
    }
  };
  return parse(text) ?? parse(pythonToJson(text));
}

/** The members of a valid JSON object as they were written: `1.50` is not `1.5` to whoever typed it. */
export function membersOf(json: string): Map<string, string> {
  const members = new Map<string, string>();
  let [depth, start, name] = [0, 0, ''];
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') {
      while (++at < json.length && json[at] !== '"') if (json[at] === '\\') at++;
    } else if (char === '{' || char === '[') {
      if (depth++ === 0) start = at + 1;
    } else if (depth === 1 && char === ':') {
      [name, start] = [json.slice(start, at), at + 1];
    } else if (depth === 1 && (char === ',' || char === '}')) {
      if (name) members.set(mend(JSON.parse(name) as string), json.slice(start, at).trim());
      start = at + 1;
    } else if (char === '}' || char === ']') depth--;
  }
  return members;
}
