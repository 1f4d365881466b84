import { isJsonObject } from '@assay/config-validation';
import type { Status } from '../datasets/statuses';

/** What made a version of an item. */
export const ACTIONS = [
  'imported',
  'captured',
  'claimed',
  'assigned',
  'lapsed',
  'saved',
  'approved',
  'skipped',
  'deleted',
  'reviewed',
  'reopened',
  'edited',
  'revised',
] as const;
export type Action = (typeof ACTIONS)[number];

export const DEFAULT_BUCKET = 'default';
export const MAX_TEXT_LENGTH = 100_000;

/** An id or a bucket, which must be able to stand in a URL. */
export const ITEM_NAME = {
  pattern: /^(?!\.\.?$)\P{Cc}{1,200}$/u,
  message: 'must be one line of at most 200 characters, and not "." or ".."',
};

export interface Turn {
  role: string;
  content: string;
}

export type Reference = string | Record<string, unknown>;

export const isReference = (value: unknown): value is Reference =>
  typeof value === 'string' || isJsonObject(value);

/** What an import gives an item, and what an export holds of it. */
export interface Content {
  id: string;
  bucket: string;
  status: Status;
  question: string;
  answer: string | null;
  /** Other answers that are right too. */
  acceptedAnswers: string[];
  /** What a model said, right or wrong. */
  candidate: string | null;
  history: Turn[];
  refs: Reference[];
  tags: string[];
  metadata: Record<string, unknown>;
}

/** What a review leaves alone. Revisions and snapshots get a copy of it only when it changes. */
export type EditedContent = Omit<Content, 'id' | 'status' | 'answer'>;
