import { etagOf } from './etag';
import type { Head, Item } from './item';
import type { GroundTruthSummary, ItemIdentity } from './items.dto';

export function identityOf(item: Head): ItemIdentity {
  const { id, dataset, bucket, status } = item;
  return { id, dataset, bucket, status, etag: etagOf(item) };
}

export const leaseEndOf = ({ updatedAt, leaseSeconds }: Head): string =>
  new Date(updatedAt.getTime() + leaseSeconds * 1000).toISOString();

export function viewOf(item: Item): GroundTruthSummary {
  const { question, answer, history, refs, tags, metadata, assignedTo, updatedBy } = item;
  return {
    ...identityOf(item),
    question,
    answer,
    history,
    refs,
    tags,
    metadata,
    assignedTo,
    assignedAt: item.assignedAt?.toISOString() ?? null,
    leaseExpiresAt: assignedTo === null ? null : leaseEndOf(item),
    updatedBy,
    updatedAt: item.updatedAt.toISOString(),
  };
}
