import { type AssignmentSchemas, unwrap } from '@assay/client';
import { queryOptions } from '@tanstack/react-query';
import { assignment } from '../api/clients';

export type Experiment = AssignmentSchemas['ExperimentView'];

export const EXPERIMENTS = { label: 'Experiments', to: '/experiments' };
export const pathOf = (name: string): string => `/experiments/${encodeURIComponent(name)}`;

export const experimentQuery = (name: string) =>
  queryOptions({
    queryKey: ['assignment', 'experiment', name],
    queryFn: () =>
      unwrap(assignment.GET('/api/v1/experiments/{name}', { params: { path: { name } } })),
  });
