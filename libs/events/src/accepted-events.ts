// What `assay.events.v1` carries.

export const UNIT_TYPES = ['user', 'household', 'session'] as const;
export type UnitType = (typeof UNIT_TYPES)[number];
export const MAX_UNIT_ID_LENGTH = 256;

export const EVENT_ACCEPTED = 'assay.event.accepted.v1';
export const UNIT_ERASED = 'assay.unit.erased.v1';

export interface UnitReference {
  unit_type: UnitType;
  unit_id: string;
}

export interface ExperimentReference {
  experiment_id: string;
  variant_id: string;
}

/** An event as ingestion stores and publishes it. Optional fields are as the producer sent them. */
export interface AcceptedEvent extends UnitReference {
  event_id: string;
  event_type: string;
  /** In UTC, to the microsecond at most. */
  timestamp: string;
  experiments?: ExperimentReference[] | null;
  context?: Record<string, unknown> | null;
  metrics?: Record<string, number> | null;
  payload?: Record<string, unknown> | null;
  /** Top-level fields that ingestion does not know. */
  extra?: Record<string, unknown>;
  received_at: string;
  sent_by: string;
}

/** The envelope key of a unit's events and of its erasure, which keeps them in order. */
export const unitKey = ({ unit_type, unit_id }: UnitReference): string => `${unit_type}/${unit_id}`;
