import type { ServedExperiment, ServedVariant } from './served-experiment';
import { isInTraffic, layerRank, variantBucket } from './bucketing';
import type { UnitType } from '@assay/events';

export const SKIP_REASONS = [
  'not_found',
  'not_active',
  'unit_type_mismatch',
  'invalid_config',
  'not_targeted',
  'not_in_traffic',
] as const;
export type SkipReason = (typeof SKIP_REASONS)[number];

export interface Unit {
  type: UnitType;
  id: string;
  context: Record<string, unknown>;
}

function isRunning({ status, startAt, endAt }: ServedExperiment, now: number): boolean {
  return (
    status === 'active' &&
    (!startAt || startAt.getTime() <= now) &&
    (!endAt || now < endAt.getTime())
  );
}

/** A reason that holds even for a unit that already has a variant. */
export function whyNotServed(
  experiment: ServedExperiment,
  unit: Unit,
  now: number,
): SkipReason | undefined {
  if (!isRunning(experiment, now)) return 'not_active';
  if (!experiment.unitTypes.includes(unit.type)) return 'unit_type_mismatch';
  return experiment.configErrors.length > 0 ? 'invalid_config' : undefined;
}

/** The winner is for every unit that the experiment was meant for, whatever it held or was held out of. */
export function rollOut(
  experiment: ServedExperiment,
  winner: ServedVariant,
  unit: Unit,
): ServedVariant | SkipReason {
  if (!experiment.unitTypes.includes(unit.type)) return 'unit_type_mismatch';
  return experiment.targets(unit.context) ? winner : 'not_targeted';
}

function whyNotTaken(experiment: ServedExperiment, unit: Unit): SkipReason | undefined {
  if (!experiment.targets(unit.context)) return 'not_targeted';
  return isInTraffic(experiment.id, unit.id, experiment.traffic) ? undefined : 'not_in_traffic';
}

function losesToRival(experiment: ServedExperiment, unit: Unit, now: number): boolean {
  return experiment.rivals.some(
    (rival) =>
      !whyNotServed(rival, unit, now) &&
      !whyNotTaken(rival, unit) &&
      layerRank(rival.id, unit.id) > layerRank(experiment.id, unit.id),
  );
}

/** What the unit gets if it has no variant yet. */
export function offerFor(
  experiment: ServedExperiment,
  unit: Unit,
  now: number,
): ServedVariant | SkipReason {
  const refusal = whyNotTaken(experiment, unit);
  if (refusal) return refusal;
  if (losesToRival(experiment, unit, now)) return 'not_in_traffic';
  const bucket = variantBucket(experiment.id, unit.id);
  return experiment.variants.find(({ bucketEnd }) => bucket < bucketEnd) ?? 'invalid_config';
}
