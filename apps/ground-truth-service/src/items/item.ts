export const STATUSES = ['draft', 'approved', 'skipped', 'deleted'] as const;
export type Status = (typeof STATUSES)[number];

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
] as const;
export type Action = (typeof ACTIONS)[number];

export const DEFAULT_BUCKET = 'default';
export const MAX_TEXT_LENGTH = 100_000;

export interface Turn {
  role: string;
  content: string;
}

export type Reference = string | Record<string, unknown>;

/** What an import gives an item, and what an export holds of it. */
export interface Content {
  id: string;
  bucket: string;
  status: Status;
  question: string;
  answer: string | null;
  history: Turn[];
  refs: Reference[];
  tags: string[];
  metadata: Record<string, unknown>;
}

/** Where an item is, who holds it and in which version. */
export interface Head {
  datasetKey: number;
  dataset: string;
  id: string;
  bucket: string;
  /** Its place in the order of arrival, unique across datasets. */
  seq: string;
  version: number;
  status: Status;
  assignedTo: string | null;
  assignedAt: Date | null;
  updatedAt: Date;
  leaseSeconds: number;
  requiredCourseId: string | null;
}

export type Item = Head & Content & { updatedBy: string | null };
