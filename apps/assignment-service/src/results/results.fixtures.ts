import { useProbe, useService } from '@assay/testing';
import { createExperiment } from '../experiments/experiments.fixtures';
import { assignmentService } from '../service';

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const metric = (kind, fields?) => ({
  name: kind,
  event_type: 'plan_accepted',
  kind,
  ...(['sum', 'mean', 'quantile'].includes(kind) && { field: 'value' }),
  ...fields,
});

/** The service, an experiment called `ranker`, and events that name its variants by their position. */
export function useResults() {
  const service = useService(assignmentService);
  const probe = useProbe(service);
  let experiment;
  const naming = (arm) =>
    arm === undefined
      ? undefined
      : [{ experiment_id: experiment.id, variant_id: experiment.variants[arm]?.id ?? arm }];
  const results = async (query = {}) =>
    (
      await service
        .as('experimenter')
        .get('/api/v1/experiments/ranker/results')
        .query(query)
        .expect(200)
    ).body;
  return {
    service,
    probe,
    results,
    async setUp(fields?) {
      return (experiment = await createExperiment(service, {
        metrics: [metric('count')],
        ...fields,
      }));
    },
    seen: (unit_id, arm, fields = {}) => ({
      event_type: 'plan_generated',
      unit_id,
      experiments: naming(arm),
      ...fields,
    }),
    accepted: (unit_id, arm?, value = 1, fields = {}) => ({
      event_type: 'plan_accepted',
      unit_id,
      experiments: naming(arm),
      metrics: { value },
      ...fields,
    }),
    /** So many hours from now, as an event's field. */
    at: (hours) => ({
      timestamp: new Date(service.clock.nowMs() + hours * 3_600_000).toISOString(),
    }),
    /** Units in the analysis, and the events that they have between them. */
    async totals() {
      const { units, metrics } = await results();
      return [
        units,
        Math.round(
          metrics[0].variants.reduce((sum, variant) => sum + variant.units * variant.mean, 0),
        ),
      ];
    },
  };
}
