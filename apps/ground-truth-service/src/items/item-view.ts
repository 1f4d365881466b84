import { VersionMismatch, type Write } from '@assay/platform';
import type { Dataset } from '../datasets/dataset.entity';
import type { Content } from './item';
import { answerIdOf, type Item, type Origin } from './item.entity';
import type { GroundTruthSummary, ItemIdentity, OriginView } from './items.dto';
import { stageOf } from './stages';

/** Where an item is, who holds it and in which version. */
export type Head = Pick<
  Item,
  'id' | 'bucket' | 'seq' | 'version' | 'status' | 'assignedTo' | 'assignedAt' | 'updatedAt'
> & { dataset: Pick<Dataset, 'name' | 'leaseSeconds'> };

export type ShownItem = Head & Content & Pick<Item, 'scores' | 'comment' | 'stage' | 'updatedBy'>;

export const itemEtag = ({ seq, version }: Head): string => `"${seq}-${version}"`;

/** An item's mismatch is recorded, and has the contract's words instead of the platform's. */
export function isStale(write: Write, item: Head): boolean {
  try {
    write.checkVersion('item', itemEtag(item));
    return false;
  } catch (error) {
    if (error instanceof VersionMismatch) return true;
    throw error;
  }
}

export function identityOf(item: Head): ItemIdentity {
  const { id, dataset, bucket, status } = item;
  return { id, dataset: dataset.name, bucket, status, etag: itemEtag(item) };
}

export const leaseEndOf = ({ updatedAt, dataset }: Head): string =>
  new Date(updatedAt.getTime() + dataset.leaseSeconds * 1000).toISOString();

export function viewOf(item: ShownItem): GroundTruthSummary {
  const { question, answer, history, refs, tags, metadata, assignedTo, updatedBy } = item;
  return {
    ...identityOf(item),
    question,
    answer,
    acceptedAnswers: item.acceptedAnswers,
    candidate: item.candidate,
    history,
    refs,
    tags,
    metadata,
    scores: item.scores,
    comment: item.comment,
    overlapStage: stageOf(item),
    assignedTo,
    assignedAt: item.assignedAt?.toISOString() ?? null,
    leaseExpiresAt: assignedTo === null ? null : leaseEndOf(item),
    updatedBy,
    updatedAt: item.updatedAt.toISOString(),
  };
}

export function originViewOf(origin: Origin): OriginView {
  const { eventId, unitType, unitId, answeredAt } = origin;
  const experiments = origin.experiments.map(({ experiment_id, variant_id }) => ({
    experimentId: experiment_id,
    variantId: variant_id,
  }));
  return { eventId, answerId: answerIdOf(origin), unitType, unitId, answeredAt, experiments };
}
