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

const isTooDeep = (value: unknown, depth = 0): boolean =>
  typeof value === 'object' &&
  value !== null &&
  (depth === MAX_DEPTH || Object.values(value).some((child) => isTooDeep(child, depth + 1)));

function mendAll(value: unknown): unknown {
  if (typeof value === 'string') return mend(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(mendAll);
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [mend(key), mendAll(child)]),
  );
}

/** `JSON.parse`, except that a number too long for a double becomes a string, digit for digit. */
export function parseJsonValue(json: string): unknown {
  let value: unknown = JSON.parse(json);
  if (isTooDeep(value)) throw new Error(`it is nested more than ${MAX_DEPTH} levels deep`);
  if (MAY_ROUND.test(json)) value = JSON.parse(quoteNumbers(json, wouldLoseDigits));
  return MAY_NEED_MENDING.test(json) ? mendAll(value) : value;
}

/** A number of a valid JSON object as it was written: `1.50` is not `1.5` to whoever typed it. */
export const spellingOf = (json: string, key: string): string | undefined =>
  (JSON.parse(quoteNumbers(json, () => true)) as Record<string, string | undefined>)[key];
