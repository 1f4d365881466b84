// These describe the API. The checking is `checkEvent`'s.
import {
  EVENT_FLAGS,
  type EventFlag,
  MAX_UNIT_ID_LENGTH,
  STANDARD_EVENT_TYPES,
  UNIT_TYPES,
  type UnitType,
} from '@assay/events';
import {
  EnumField,
  NestedField,
  NumberField,
  ObjectField,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';
import { MAX_EVENT_LINKS, MAX_EXPERIMENTS } from './event-fields';

export const MAX_BATCH_EVENTS = 1000;
const maybe = { optional: true, nullable: true };

class ExperimentReference {
  @UuidField() experiment_id!: string;
  @UuidField() variant_id!: string;
}

export class Unit {
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH }) unit_id!: string;
}

export class EventFields {
  @TextField({
    description: `\`custom.\` and a name, or one of: ${STANDARD_EVENT_TYPES.join(', ')}.`,
    example: 'plan_accepted',
  })
  event_type!: string;
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH, example: 'user-123' }) unit_id!: string;
  @TimestampField() timestamp!: string;
  @NestedField(() => ExperimentReference, { ...maybe, list: { max: MAX_EXPERIMENTS } })
  experiments?: ExperimentReference[] | null;
  @ObjectField(maybe) context?: object | null;
  @ObjectField({ ...maybe, description: 'Finite numbers. A null is left out.' }) metrics?:
    object | null;
  @ObjectField(maybe) payload?: object | null;
  @NestedField(() => Unit, {
    ...maybe,
    list: { max: MAX_EVENT_LINKS },
    description: 'Other ids of the same person.',
  })
  links?: Unit[] | null;
}

export class NewEvent extends EventFields {
  @UuidField({ ...maybe, description: 'Makes a retry harmless: an id is stored once.' }) event_id?:
    string | null;
}

export class EventBatch {
  @NestedField(() => NewEvent, { list: { max: MAX_BATCH_EVENTS } }) events!: NewEvent[];
}

export class EventReceipt {
  @UuidField() event_id!: string;
  @EnumField(['accepted']) status!: 'accepted';
  @EnumField(EVENT_FLAGS, {
    optional: true,
    list: {},
    description: 'What is doubtful about the event.',
  })
  flags?: EventFlag[];
}

class BatchError {
  @NumberField({ integer: true }) index!: number;
  @TextField({
    description: '`missing_<field>`, `invalid_<field>`, `payload_too_large` or `rate_limited`.',
  })
  error!: string;
  @TextField({ maxLength: 1000 }) message!: string;
}

class FlaggedEvent {
  @NumberField({ integer: true }) index!: number;
  @EnumField(EVENT_FLAGS, { list: {} }) flags!: EventFlag[];
}

export class BatchReceipt {
  @NumberField({ integer: true }) accepted!: number;
  @NumberField({ integer: true }) rejected!: number;
  @UuidField({ list: {}, description: 'Of the accepted events, in their order.' })
  event_ids!: string[];
  @NestedField(() => BatchError, { optional: true, list: {} }) errors?: BatchError[];
  @NestedField(() => FlaggedEvent, {
    optional: true,
    list: {},
    description: 'Accepted, but doubtful.',
  })
  flagged?: FlaggedEvent[];
}
