import {
  EVENT_FLAGS,
  type EventFlag,
  MAX_UNIT_ID_LENGTH,
  UNIT_TYPES,
  type UnitType,
} from '@assay/events';
import {
  EnumField,
  NumberField,
  ObjectField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';
import { BatchReceipt, EventFields } from '../intake/intake.dto';

const optional = true;
const from = { optional, description: 'Events whose `timestamp` is this or later.' };
const to = { optional, description: 'Events whose `timestamp` is before this.' };

export class StoredEvent extends EventFields {
  @UuidField() event_id!: string;
  @EnumField(EVENT_FLAGS, { optional, list: {}, description: 'What is doubtful about the event.' })
  flags?: EventFlag[];
  @ObjectField({ optional, description: 'Top-level fields that are not part of the API.' })
  extra?: object;
  @TimestampField() received_at!: string;
  @TextField({ maxLength: 300, description: "The token's subject, or the topic that brought it." })
  sent_by!: string;
}

export class EventPage extends PageOf(StoredEvent) {}

export class EventQuery extends PageQuery {
  @EnumField(UNIT_TYPES, { optional }) unit_type?: UnitType;
  @TextField({ optional, maxLength: MAX_UNIT_ID_LENGTH }) unit_id?: string;
  @TextField({ optional }) event_type?: string;
  @UuidField({ optional }) experiment_id?: string;
  @TimestampField(from) from?: string;
  @TimestampField(to) to?: string;
}

export class TimeSpan {
  @TimestampField(from) from?: string;
  @TimestampField(to) to?: string;
}

export class ImportReceipt extends BatchReceipt {
  @NumberField({ integer: true, description: 'How many of the accepted were stored already.' })
  duplicates!: number;
}

export class RepublishRequest extends TimeSpan {
  @TextField({ optional, description: 'The `next_cursor` of the call before.' }) cursor?: string;
}

export class Republished {
  @NumberField({ integer: true }) republished!: number;
  @TextField({ nullable: true, description: 'Call again with this until it is null.' })
  next_cursor!: string | null;
}
