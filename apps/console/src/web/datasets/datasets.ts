import { type GroundTruthSchemas, unwrap } from '@assay/client';
import { queryOptions } from '@tanstack/react-query';
import { groundTruth } from '../api/clients';
import type { Editable, Precondition } from '../api/versions';
import { formatShare } from '../ui/format';

export type Dataset = GroundTruthSchemas['DatasetView'];

export const DATASETS = { label: 'Datasets', to: '/datasets' };
export const pathOf = (name: string): string => `/datasets/${encodeURIComponent(name)}`;

const readDataset = (dataset: string) =>
  unwrap(groundTruth.GET('/v1/datasets/{dataset}', { params: { path: { dataset } } }));

export const datasetQuery = (dataset: string) =>
  queryOptions({
    queryKey: ['ground-truth', 'datasets', dataset],
    queryFn: () => readDataset(dataset),
  });

export const saveDataset = (
  dataset: string,
  header: Precondition,
  body: GroundTruthSchemas['DatasetChange'],
) =>
  unwrap(
    groundTruth.PUT('/v1/datasets/{dataset}', { params: { path: { dataset }, header }, body }),
  );

export const DATASET: Editable<Dataset> = {
  service: 'ground-truth',
  noun: 'dataset',
  read: ({ name }) => readDataset(name),
  keyOf: ({ name }) => datasetQuery(name).queryKey,
  facts: ({ instructions, leaseSeconds, requiredCourseId, capture }) => ({
    Instructions: instructions,
    'Hours until a claim lapses': (leaseSeconds / 3600).toLocaleString(),
    'Required course': requiredCourseId,
    Capture: capture ? `${formatShare(capture.sampleRate)} of answers` : 'Off',
    Condition: capture?.condition ? JSON.stringify(capture.condition) : null,
  }),
};
