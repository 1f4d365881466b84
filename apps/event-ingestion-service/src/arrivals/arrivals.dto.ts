import {
  BooleanField,
  EnumField,
  NestedField,
  NumberField,
  TextField,
  TimestampField,
} from '@assay/platform';

export const SCOPES = ['event', 'request'] as const;
export type Scope = (typeof SCOPES)[number];

const keys = { list: {}, minLength: 0 };

export class EventType {
  @TextField() event_type!: string;
  @NumberField({
    integer: true,
    description: 'Events accepted. Retention and erasure do not lower it.',
  })
  count!: number;
  @TimestampField({ description: 'When the latest stored event arrived.' }) last_seen_at!: string;
  @TextField(keys) metric_keys!: string[];
  @TextField(keys) context_keys!: string[];
  @BooleanField({ description: 'Whether the rarest keys are left out.' }) keys_truncated!: boolean;
}

export class EventTypeList {
  @NestedField(() => EventType, { list: {} }) data!: EventType[];
  @BooleanField({ description: 'Whether the rarest types are left out.' }) truncated!: boolean;
  @BooleanField({ description: 'Whether events from before an upgrade are still being counted.' })
  backfilling!: boolean;
}

export class Rejection {
  @EnumField(SCOPES, { description: 'Whether single events were refused, or whole requests.' })
  scope!: Scope;
  @TextField({ example: 'missing_timestamp' }) reason!: string;
  @TextField({ nullable: true, description: 'As it was sent, so possibly no valid type.' })
  event_type!: string | null;
  @TextField({ nullable: true, maxLength: 300, description: "The token's subject." })
  sender!: string | null;
  @NumberField({ integer: true }) count!: number;
  @TimestampField() last_seen_at!: string;
}

export class RejectionList {
  @NestedField(() => Rejection, { list: {} }) data!: Rejection[];
  @TimestampField({ description: 'Where the counts begin.' }) since!: string;
  @BooleanField({ description: 'Whether there were too many types and senders to name them all.' })
  truncated!: boolean;
}
