import type { Outcome } from '../assignments/assignments.service';
import type { ServedExperiment } from '../assignments/served-experiment';
import type { Evaluation } from './ofrep.dto';

function whyServed({ winner, overrides }: ServedExperiment, unitId: string): string {
  // A winner outranks the overrides that its experiment still has.
  if (winner) return 'STATIC';
  return overrides.has(unitId) ? 'TARGETING_MATCH' : 'SPLIT';
}

/** A skip is a success without a value, which is the protocol's way to ask for the caller's default. */
export function toEvaluation(
  experiment: ServedExperiment,
  unitId: string,
  outcome: Outcome,
): Evaluation {
  const { name: key, id: experiment_id } = experiment;
  if (typeof outcome === 'string')
    return {
      key,
      reason: outcome === 'not_active' ? 'DISABLED' : 'DEFAULT',
      metadata: { experiment_id, skip_reason: outcome },
    };
  return {
    key,
    reason: whyServed(experiment, unitId),
    value: outcome.config,
    variant: outcome.name,
    metadata: { experiment_id, variant_id: outcome.id },
  };
}

/**
 * The providers that ask for one flag at a time need more of a skip. Go's gives `nil` unless the
 * reason is `DISABLED`. Python's throws without a `variant`, which the protocol has as text only.
 * An error status would work in both, but would run their error hooks and lose the metadata.
 */
export const forServerProviders = (evaluation: Evaluation): Evaluation =>
  evaluation.value ? evaluation : { ...evaluation, reason: 'DISABLED', variant: '' };
