import { randomUUID } from 'node:crypto';
import { canonicalJson, invalidBody } from '@assay/platform';
import { conflict, type FieldError } from '@assay/problem-details';
import { configErrors, experimentErrors, repeated, sumsToOne, totalOf } from './experiment-rules';
import type { Experiment, Variant } from './experiment.entity';
import type { ExperimentChange, NewExperiment, VariantChange } from './experiments.dto';
import { withDefaults } from './metric';
import { advanceTimeline } from './timeline';

const given = <T>(value: T | undefined, otherwise: T): T =>
  value === undefined ? otherwise : value;

const instant = (text: string | null | undefined) =>
  typeof text === 'string' ? new Date(text) : text;

/** Merges by name. Variants keep their order, which decides their buckets, and new ones go last. */
function mergeVariants(
  experiment: Experiment,
  changes: VariantChange[],
  errors: FieldError[],
): Variant[] {
  const byName = new Map(experiment.variants.map((variant) => [variant.name, variant]));
  for (const name of repeated(changes.map((change) => change.name)))
    errors.push({ field: 'variants', error: `the name "${name}" is used twice` });

  changes.forEach(({ name, remove, disabled, ...change }, index) => {
    const refuse = (field: string, error: string) =>
      errors.push({ field: `variants[${index}].${field}`, error });
    const existing = byName.get(name);
    const {
      id = existing?.id ?? randomUUID(),
      allocation = existing?.allocation,
      config = existing?.config,
    } = change;
    if (remove) {
      if (experiment.status !== 'draft')
        throw conflict(
          `Units may hold the variant "${name}", so it cannot be removed: set its allocation to 0`,
        );
      if (!byName.delete(name)) refuse('name', 'is not a variant of this experiment');
    } else if (existing && id !== existing.id) refuse('id', 'cannot be changed');
    else if (allocation === undefined) refuse('allocation', 'required for a new variant');
    else if (config === undefined) refuse('config', 'required for a new variant');
    else
      byName.set(name, {
        experimentKey: experiment.key,
        position: 0,
        id,
        name,
        allocation,
        config,
      });
  });
  return [...byName.values()].map((variant, position) => ({ ...variant, position }));
}

function disabledAfter(
  experiment: Experiment,
  variants: Variant[],
  changes: VariantChange[],
): string[] {
  const isDisabled = ({ id, name }: Variant) => {
    const was = experiment.disabledVariantIds.includes(id);
    const is = changes.find((change) => change.name === name)?.disabled ?? was;
    if (was && !is && experiment.status !== 'draft')
      throw conflict(
        `The holders of "${name}" have been given the control, so it cannot be enabled again: add it under a new name`,
      );
    return is;
  };
  return variants.filter(isDisabled).map(({ id }) => id);
}

/** The others share what the disabled variants had, in proportion, unless they already have it all. */
function withoutDisabledShare(variants: Variant[], disabledIds: string[]): Variant[] {
  const enabled = variants.filter(({ id }) => !disabledIds.includes(id));
  const total = totalOf(enabled);
  const mustGrow = !sumsToOne(enabled) && sumsToOne(variants);
  const shareOf = (variant: Variant, position: number) => {
    if (!enabled.includes(variant)) return 0;
    if (!mustGrow) return variant.allocation;
    return total === 0 ? Number(position === 0) : variant.allocation / total;
  };
  return variants.map((variant, position) => ({
    ...variant,
    allocation: shareOf(variant, position),
  }));
}

function winnerAfter(
  { status, winnerId, variants, disabledVariantIds }: Experiment,
  name: string | null | undefined,
  errors: FieldError[],
): string | null {
  if (name == null) return name === null ? null : winnerId;
  if (status !== 'completed')
    throw conflict('Only a completed experiment has a winner: complete it with one');
  const candidates = variants.filter(({ id }) => !disabledVariantIds.includes(id));
  const winner = candidates.find((variant) => variant.name === name);
  if (!winner)
    errors.push({
      field: 'winner',
      error: `must be one of: ${candidates.map((each) => each.name).join(', ')}`,
    });
  return winner?.id ?? null;
}

/** What a variant's units did under its old config says nothing of the new one. */
function changesRunningConfig(before: Experiment, after: Variant[]): boolean {
  const configOf = (variants: Variant[], id: string) =>
    canonicalJson(variants.find((variant) => variant.id === id)?.config);
  return (
    (before.status === 'active' || before.status === 'paused') &&
    before.variants.some(
      ({ id }) =>
        !before.disabledVariantIds.includes(id) &&
        configOf(before.variants, id) !== configOf(after, id),
    )
  );
}

/** The experiment as it would be after the change. Throws if that would not be a valid one. */
export function withChange(
  experiment: Experiment,
  change: ExperimentChange,
  now: Date,
): Experiment {
  const errors = configErrors(change.variants);
  const variants = mergeVariants(experiment, change.variants ?? [], errors);
  const disabledVariantIds = disabledAfter(experiment, variants, change.variants ?? []);
  const restart = changesRunningConfig(experiment, variants) ? now : experiment.analysisStart;
  const changed: Experiment = {
    ...experiment,
    description: given(change.description, experiment.description),
    unitTypes: [...new Set(given(change.unit_type, experiment.unitTypes))],
    startAt: given(instant(change.start_at), experiment.startAt),
    endAt: given(instant(change.end_at), experiment.endAt),
    traffic: given(change.traffic, experiment.traffic),
    targeting: given(change.targeting, experiment.targeting),
    layer: given(change.layer, experiment.layer),
    metrics: withDefaults(change.metrics ?? experiment.metrics),
    autoPause: given(change.auto_pause, experiment.autoPause),
    analysisStart: given(instant(change.analysis_start), restart),
    exposureEventType: given(change.exposure_event_type, experiment.exposureEventType),
    segments: [...new Set(given(change.segments, experiment.segments))],
    cuped: given(change.cuped, experiment.cuped),
    variants: withoutDisabledShare(variants, disabledVariantIds),
    disabledVariantIds,
  };
  changed.winnerId = winnerAfter(changed, change.winner, errors);
  errors.push(...experimentErrors(changed));
  if (errors.length > 0) throw invalidBody(errors);
  if (
    changed.layer !== null &&
    changed.layer !== experiment.layer &&
    experiment.status !== 'draft'
  ) {
    throw conflict(
      'Only a draft can join a layer: units of this experiment may already be in another of that layer',
    );
  }
  return changed;
}

/** A new experiment is a change to an empty one. Its `key` is the database's to give. */
export function newExperiment(tenantId: string, request: NewExperiment, now: Date): Experiment {
  const empty: Experiment = {
    key: 0,
    tenantId,
    id: request.id ?? randomUUID(),
    name: request.name,
    status: request.status ?? 'draft',
    description: null,
    unitTypes: [],
    startAt: null,
    endAt: null,
    traffic: 1,
    targeting: null,
    layer: request.layer ?? null,
    metrics: [],
    autoPause: false,
    winnerId: null,
    disabledVariantIds: [],
    analysisStart: null,
    exposureEventType: null,
    segments: [],
    cuped: false,
    factsSince: null,
    periods: [],
    halts: [],
    variants: [],
    createdAt: now,
    updatedAt: now,
  };
  const experiment = withChange(empty, request, now);
  return { ...experiment, ...advanceTimeline(experiment, now.getTime()) };
}
