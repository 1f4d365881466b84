import type { AcceptedEvent } from '@assay/events';
import type { Experiment } from '../../experiments/experiment.entity';
import { periodAt, wasHaltedAt } from '../../experiments/timeline';

/** A row of `participants`: all that one unit's events have added up to in one experiment. */
export interface Participant {
  experiment_key: number;
  unit_id: string;
  unit_types: string[];
  /** The first of the experiment's variants that an event named. */
  variant_id: string | null;
  /** Its events have named two variants. */
  mixed: boolean;
  unknown_variant_id: string | null;
  /** It had an override when one of its events arrived. */
  pinned: boolean;
  first_event_at: string;
  period: number;
  figures: string[];
  counts: number[];
  sums: number[];
}

/** What is known of a unit in an experiment apart from its events. */
export interface Standing {
  participant: Participant | null;
  assigned_at: Date | null;
  assigned_type: string | null;
  pinned: boolean;
}

/** Keeps a row small when a producer makes up new field names without end. */
const MAX_FIGURES = 2000;
/** Beyond this, squares overflow a double. */
const MAX_MAGNITUDE = 1e100;

/** An event type cannot hold a line break. */
export const figureOf = (eventType: string, field?: string | null): string =>
  field == null ? eventType : `${eventType}\n${field}`;

function tally(participant: Participant, figure: string, value: number): void {
  let index = participant.figures.indexOf(figure);
  if (index < 0 && participant.figures.length < MAX_FIGURES)
    index = participant.figures.push(figure) - 1;
  if (index < 0) return;
  participant.counts[index] = (participant.counts[index] ?? 0) + 1;
  participant.sums[index] = (participant.sums[index] ?? 0) + value;
}

function noteVariant(participant: Participant, experiment: Experiment, variantId: string): void {
  if (!experiment.variants.some(({ id }) => id === variantId))
    participant.unknown_variant_id = variantId;
  else if ((participant.variant_id ??= variantId) !== variantId) participant.mixed = true;
}

/** Adds the event to the standing's participant, if it counts in this experiment. Says whether it did. */
export function fold(standing: Standing, experiment: Experiment, event: AcceptedEvent): boolean {
  const time = Date.parse(event.timestamp);
  const named =
    event.experiments?.filter(
      ({ experiment_id }) => experiment_id.toLowerCase() === experiment.id,
    ) ?? [];
  const wasAssigned =
    standing.assigned_type === event.unit_type &&
    standing.assigned_at !== null &&
    standing.assigned_at.getTime() <= time;
  if ((named.length === 0 && !wasAssigned) || wasHaltedAt(experiment, time)) return false;

  const first = {
    first_event_at: new Date(time).toISOString(),
    period: periodAt(experiment, time),
  };
  const participant = (standing.participant ??= {
    experiment_key: experiment.key,
    unit_id: event.unit_id,
    unit_types: [],
    variant_id: null,
    mixed: false,
    unknown_variant_id: null,
    pinned: false,
    figures: [],
    counts: [],
    sums: [],
    ...first,
  });
  if (time < Date.parse(participant.first_event_at)) Object.assign(participant, first);
  if (!participant.unit_types.includes(event.unit_type))
    participant.unit_types.push(event.unit_type);
  participant.pinned ||= standing.pinned;
  for (const { variant_id } of named)
    noteVariant(participant, experiment, variant_id.toLowerCase());

  tally(participant, figureOf(event.event_type), 0);
  for (const [field, value] of Object.entries(event.metrics ?? {})) {
    if (Math.abs(value) <= MAX_MAGNITUDE)
      tally(participant, figureOf(event.event_type, field), value);
  }
  return true;
}
