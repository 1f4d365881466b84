import { canonicalJson } from './canonical-json';

export type Changes = Record<string, { from: unknown; to: unknown }>;

/** The fields that differ, or `undefined` if none does. An absent field counts as `null`. */
export function changesBetween(
  before: object | null | undefined,
  after: object,
): Changes | undefined {
  const old = new Map<string, unknown>(Object.entries(before ?? {}));
  const now = new Map<string, unknown>(Object.entries(after));
  const changes = [...new Set([...old.keys(), ...now.keys()])].flatMap((field) => {
    const [from = null, to = null] = [old.get(field), now.get(field)];
    return canonicalJson(from) === canonicalJson(to) ? [] : [[field, { from, to }] as const];
  });
  return changes.length > 0 ? Object.fromEntries(changes) : undefined;
}
