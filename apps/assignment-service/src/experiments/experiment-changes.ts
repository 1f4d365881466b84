import { randomUUID } from 'node:crypto';
import { invalidBody } from '@assay/platform';
import { conflict, type FieldError } from '@assay/problem-details';
import { configErrors, experimentErrors, repeated } from './experiment-rules';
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

  changes.forEach(({ name, remove, ...change }, index) => {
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

/** The experiment as it would be after the change. Throws if that would not be a valid one. */
export function withChange(experiment: Experiment, change: ExperimentChange): Experiment {
  const errors = configErrors(change.variants);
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
    variants: mergeVariants(experiment, change.variants ?? [], errors),
  };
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
    periods: [],
    halts: [],
    variants: [],
    createdAt: now,
    updatedAt: now,
  };
  const experiment = withChange(empty, request);
  return { ...experiment, ...advanceTimeline(experiment, now.getTime()) };
}
