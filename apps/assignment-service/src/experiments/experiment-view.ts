import { etagOf } from '@assay/platform';
import type { Experiment } from './experiment.entity';
import type { ExperimentView } from './experiments.dto';

/** All that a person can change, directly or by a transition. */
export function definitionOf(
  experiment: Experiment,
): Omit<ExperimentView, 'created_at' | 'updated_at' | 'etag'> {
  const [onlyType, ...otherTypes] = experiment.unitTypes;
  return {
    id: experiment.id,
    name: experiment.name,
    description: experiment.description,
    unit_type: onlyType && otherTypes.length === 0 ? onlyType : experiment.unitTypes,
    status: experiment.status,
    start_at: experiment.startAt?.toISOString() ?? null,
    end_at: experiment.endAt?.toISOString() ?? null,
    traffic: experiment.traffic,
    targeting: experiment.targeting,
    layer: experiment.layer,
    metrics: experiment.metrics,
    auto_pause: experiment.autoPause,
    winner: experiment.variants.find(({ id }) => id === experiment.winnerId)?.name ?? null,
    analysis_start: experiment.analysisStart?.toISOString() ?? null,
    exposure_event_type: experiment.exposureEventType,
    segments: experiment.segments,
    cuped: experiment.cuped,
    variants: experiment.variants.map(({ id, name, allocation, config }) => ({
      id,
      name,
      allocation,
      config,
      ...(experiment.disabledVariantIds.includes(id) && { disabled: true }),
    })),
  };
}

export const etagOfExperiment = (experiment: Experiment): string =>
  etagOf(definitionOf(experiment));

export function viewOf(experiment: Experiment): ExperimentView {
  return {
    ...definitionOf(experiment),
    created_at: experiment.createdAt.toISOString(),
    updated_at: experiment.updatedAt.toISOString(),
    etag: etagOfExperiment(experiment),
  };
}
