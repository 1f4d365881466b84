import { canonicalJson } from '../writes/canonical-json';

export type Changes = Record<string, { from: unknown; to: unknown }>;

/** The fields of `after` that differ from `before`, or `undefined` if none does. */
export function changesBetween<T extends object>(
  before: T | null | undefined,
  after: T,
): Changes | undefined {
  const changes: Changes = {};
  for (const [field, to] of Object.entries(after) as [keyof T & string, unknown][]) {
    const from = before?.[field] ?? null;
    if (canonicalJson(from) !== canonicalJson(to)) changes[field] = { from, to };
  }
  return Object.keys(changes).length > 0 ? changes : undefined;
}
