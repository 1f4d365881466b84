import { type GroundTruthSchemas, unwrap } from '@assay/client';
import { queryOptions } from '@tanstack/react-query';
import { groundTruth } from '../api/clients';

export type Dataset = GroundTruthSchemas['DatasetView'];

export const DATASETS = { label: 'Datasets', to: '/datasets' };
export const pathOf = (name: string): string => `/datasets/${encodeURIComponent(name)}`;

export const datasetQuery = (dataset: string) =>
  queryOptions({
    queryKey: ['ground-truth', 'datasets', dataset],
    queryFn: () =>
      unwrap(groundTruth.GET('/v1/datasets/{dataset}', { params: { path: { dataset } } })),
  });

export const saveDataset = (dataset: string, body: GroundTruthSchemas['DatasetChange']) =>
  unwrap(groundTruth.PUT('/v1/datasets/{dataset}', { params: { path: { dataset } }, body }));
