import { hash } from 'node:crypto';

/** The same UUID (version 8) for the same parts: an id for something that has none in that form. */
export function derivedUuid(...parts: string[]): string {
  const hex = hash('sha256', JSON.stringify(parts));
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}
