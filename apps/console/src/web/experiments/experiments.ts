import { type AssignmentSchemas, unwrap } from '@assay/client';
import { queryOptions } from '@tanstack/react-query';
import { assignment } from '../api/clients';
import type { Editable } from '../api/versions';
import { formatShare, formatTime, inWords } from '../ui/format';

export type Experiment = AssignmentSchemas['ExperimentView'];

export const EXPERIMENTS = { label: 'Experiments', to: '/experiments' };
export const pathOf = (name: string): string => `/experiments/${encodeURIComponent(name)}`;

const readExperiment = (name: string) =>
  unwrap(assignment.GET('/api/v1/experiments/{name}', { params: { path: { name } } }));

export const experimentQuery = (name: string) =>
  queryOptions({
    queryKey: ['assignment', 'experiment', name],
    queryFn: () => readExperiment(name),
  });

export const EXPERIMENT: Editable<Experiment> = {
  service: 'assignment',
  noun: 'experiment',
  read: ({ name }) => readExperiment(name),
  keyOf: ({ name }) => experimentQuery(name).queryKey,
  facts: ({ variants, start_at, end_at, ...experiment }) => ({
    Status: inWords(experiment.status),
    Description: experiment.description,
    Variants: variants
      .map(({ name, allocation }) => `${name} ${formatShare(allocation)}`)
      .join(', '),
    ...Object.fromEntries(variants.map(({ name, config }) => [`Config of ${name}`, config])),
    Metrics: experiment.metrics,
    'When a guardrail is worse': experiment.auto_pause ? 'Pauses by itself' : 'Keeps running',
    Units: [experiment.unit_type].flat().join(', '),
    Traffic: formatShare(experiment.traffic),
    Layer: experiment.layer,
    Starts: start_at && formatTime(start_at, false),
    Ends: end_at && formatTime(end_at, false),
    Targeting: experiment.targeting,
  }),
};
