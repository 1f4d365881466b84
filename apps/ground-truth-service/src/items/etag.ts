import type { Head } from './item';

type Versioned = Pick<Head, 'seq' | 'version'>;

const tagOf = ({ seq, version }: Versioned): string => `${seq}-${version}`;

export const etagOf = (item: Versioned): string => `"${tagOf(item)}"`;

/**
 * Judges an `If-Match` header. A tag counts however it is wrapped: bare, quoted, weakened by a
 * proxy, or quoted once more by a client. `*` would match any version, so it counts as no header.
 */
export function checkIfMatch(
  header: string | undefined,
  item: Versioned,
): 'missing' | 'stale' | 'current' {
  const tags = (header ?? '')
    .split(',')
    .map((tag) => tag.replace(/W\/|["\\\s]/g, ''))
    .filter((tag) => tag !== '' && tag !== '*');
  if (tags.length === 0) return 'missing';
  return tags.includes(tagOf(item)) ? 'current' : 'stale';
}
