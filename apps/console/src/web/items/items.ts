import { type GroundTruthSchemas, unwrap } from '@assay/client';
import { queryOptions } from '@tanstack/react-query';
import { groundTruth } from '../api/clients';
import { type Editable, ifMatch, type Precondition } from '../api/versions';
import { inWords } from '../ui/format';

export type Item = GroundTruthSchemas['GroundTruthSummary'] & { unsavedAnswer?: string | null };
export type Held = GroundTruthSchemas['AssignmentSummary'];

export interface ItemRef {
  dataset: string;
  id: string;
}

export const BATCH_SIZE = 10;

export const keyOf = ({ dataset, id }: ItemRef): string => JSON.stringify([dataset, id]);

export const readItem = ({ dataset, id }: ItemRef) =>
  unwrap(
    groundTruth.GET('/v1/ground-truths/{dataset}/{item_id}', {
      params: { path: { dataset, item_id: id } },
    }),
  );

export const itemQuery = (ref: ItemRef) =>
  queryOptions<Item>({
    queryKey: ['ground-truth', 'item', keyOf(ref)],
    queryFn: () => readItem(ref),
  });

export const ITEM: Editable<Item> = {
  service: 'ground-truth',
  noun: 'item',
  read: readItem,
  facts: ({ status, assignedTo, answer }) => ({
    Status: inWords(status),
    'Held by': assignedTo,
    Answer: answer,
  }),
};

export const queueQuery = queryOptions({
  queryKey: ['ground-truth', 'queue'],
  queryFn: () => unwrap(groundTruth.GET('/v1/assignments/my')),
});

export const claimBatch = (dataset?: string) =>
  unwrap(groundTruth.POST('/v1/assignments/self-serve', { body: { dataset, limit: BATCH_SIZE } }));

export const claimAgain = ({ dataset, id }: ItemRef) =>
  unwrap(groundTruth.POST('/v1/assignments/self-serve', { body: { dataset, itemId: id } }));

export const writeReview = (
  { dataset, bucket, id, etag }: Item,
  body: GroundTruthSchemas['Review'],
) =>
  unwrap(
    groundTruth.PUT('/v1/assignments/{dataset}/{bucket}/{item_id}', {
      params: { path: { dataset, bucket, item_id: id }, header: ifMatch({ etag }) },
      body,
    }),
  );

export const assignItem = ({ dataset, bucket, id }: Item, header: Precondition, userId: string) =>
  unwrap(
    groundTruth.POST('/v1/assignments/{dataset}/{bucket}/{item_id}/assign', {
      params: { path: { dataset, bucket, item_id: id }, header },
      body: { userId },
    }),
  );
