export const MAX_DEPTH = 64;

/** PostgreSQL refuses a NUL and a lone surrogate in both `text` and `jsonb`. */
export const isStorableText = (text: string): boolean => !/[\0\p{Cs}]/u.test(text);

/** Puts U+FFFD in place of what PostgreSQL would refuse. */
export const mendText = (text: string): string => text.replace(/[\0\p{Cs}]/gu, '\uFFFD');

export const UNSTORABLE_TEXT = 'must not contain a NUL character or a lone surrogate';

/** `JSON.parse` has already rounded these. From 1e21 on, a number is plainly a float. */
const hasLostDigits = (value: number): boolean =>
  !Number.isFinite(value) || (Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) < 1e21);

/** The first thing in a parsed JSON value that could not be stored and read back as it was sent. */
export function findUnstorable(
  value: unknown,
  field = '',
  depth = 0,
): { field: string; error: string } | undefined {
  if (typeof value === 'string' && !isStorableText(value)) return { field, error: UNSTORABLE_TEXT };
  if (typeof value === 'number' && hasLostDigits(value))
    return { field, error: 'is too large to keep exactly: send it as a string' };
  if (typeof value !== 'object' || value === null) return undefined;
  if (depth === MAX_DEPTH)
    return {
      field: field.slice(0, 100),
      error: `must not be nested more than ${MAX_DEPTH} levels deep`,
    };

  for (const [key, child] of Object.entries(value)) {
    const path = Array.isArray(value) ? `${field}[${key}]` : joinPath(field, key);
    const found = findUnstorable(key, path) ?? findUnstorable(child, path, depth + 1);
    if (found) return found;
  }
  return undefined;
}

export const joinPath = (parent: string, key: string): string =>
  parent ? `${parent}.${key}` : key;
