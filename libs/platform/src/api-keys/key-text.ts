import { hash, randomBytes } from 'node:crypto';
import type { Identity } from '@assay/auth';

const KEY_PREFIX = 'assay_';
const SUBJECT_PREFIX = 'api-key:';

/**
 * It starts as its id does, so that whoever finds a key can tell which one to revoke. It is short
 * and has no capitals, because Segment's SDK for Android makes file names of it.
 */
export const newKey = (id: string): string =>
  `${KEY_PREFIX}${id.slice(0, 8)}_${randomBytes(16).toString('hex')}`;

export const isWellFormed = (key: string): boolean => /^assay_[\da-f]{8}_[\da-f]{32}$/.test(key);

/** 128 random bits cannot be guessed, so they need no salt and no slow hash. */
export const digestOf = (text: string): string => hash('sha256', text);

const BEARER = new RegExp(`^[Bb][Ee][Aa][Rr][Ee][Rr] +(${KEY_PREFIX}.*)`);

/** What an `Authorization` header offers as a key. No JWT starts as a key does. */
export const keyIn = (authorization: string): string | undefined => BEARER.exec(authorization)?.[1];

/** A key is a caller of its own: it has its own rate limits, and can pass for no person. */
export const subjectOf = (id: string): string => SUBJECT_PREFIX + id;

export const isApiKey = ({ subject }: Identity): boolean => subject.startsWith(SUBJECT_PREFIX);
