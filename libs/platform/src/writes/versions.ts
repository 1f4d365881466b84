import { hash } from 'node:crypto';
import { Problem } from '@assay/problem-details';
import { canonicalJson } from './canonical-json';

/**
 * The ETag of something that has no version number, from what can be edited in it. It needs no
 * column, so it also notices a write by the release before, or by hand.
 */
export const etagOf = (content: unknown): string =>
  `"${hash('sha256', canonicalJson(content)).slice(0, 20)}"`;

/** The headers by which a write says what it expects to find. */
export interface Preconditions {
  ifMatch?: string;
  ifNoneMatch?: string;
}

/** A tag counts however it is wrapped: bare, quoted, weakened by a proxy, or quoted twice. */
const unwrap = (tag: string) => tag.replace(/W\/|["\\\s]/g, '');

/** The versions that `If-Match` names. `*` names none. */
export const versionsIn = (ifMatch = ''): string[] =>
  ifMatch
    .split(',')
    .map(unwrap)
    .filter((tag) => tag !== '' && tag !== '*');

/** How a service's contract answers a write that was made from another version. */
export interface MismatchFormat {
  status: number;
  code: string;
}

export class VersionMismatch extends Problem {}

/** `etag` is `undefined` for something that does not exist. */
export function checkVersion(
  { ifMatch, ifNoneMatch }: Preconditions,
  noun: string,
  etag: string | undefined,
  { status, code }: MismatchFormat = { status: 412, code: 'precondition_failed' },
): void {
  const refuse = (message: string) =>
    new VersionMismatch(status, code, message, { headers: etag ? { etag } : {} });
  if (etag && ifNoneMatch?.trim() === '*') throw refuse(`The ${noun} exists already`);
  const expected = versionsIn(ifMatch);
  if (expected.length === 0) return;
  if (!etag) throw refuse(`The ${noun} does not exist, so no ETag matches it`);
  if (!expected.includes(unwrap(etag)))
    throw refuse(`The ${noun} has changed: its ETag is now ${etag}`);
}
