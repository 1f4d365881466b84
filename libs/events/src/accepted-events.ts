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

/** What is doubtful about an event that was accepted all the same. */
export const EVENT_FLAGS = ['future_timestamp', 'unreadable_links', 'not_from_service'] as const;
export type EventFlag = (typeof EVENT_FLAGS)[number];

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
  /** Other ids of the same person. */
  links?: UnitReference[];
  flags?: EventFlag[];
  /** Top-level fields that ingestion does not know. */
  extra?: Record<string, unknown>;
  received_at: string;
  sent_by: string;
}

/** The envelope key of a unit's events and of its erasure, which keeps them in order. */
export const unitKey = ({ unit_type, unit_id }: UnitReference): string => `${unit_type}/${unit_id}`;

export function unitOfKey(key: string): UnitReference {
  const slash = key.indexOf('/');
  return { unit_type: key.slice(0, slash) as UnitType, unit_id: key.slice(slash + 1) };
}

/** More than a wrong time zone can explain. */
export const MAX_LEAD_MS = 86_400_000;

type Dated = Pick<AcceptedEvent, 'timestamp' | 'received_at'>;

export const isFromTheFuture = ({ timestamp, received_at }: Dated): boolean =>
  timestamp > received_at && Date.parse(timestamp) - Date.parse(received_at) > MAX_LEAD_MS;

/** When the event counts as having happened: on arrival, if its own time cannot be true. */
export const timeOf = (event: Dated): string =>
  isFromTheFuture(event) ? event.received_at : event.timestamp;
