import {
  EnumField,
  NumberField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
} from '@assay/platform';
import { IdField, ProseField } from '../api/fields';

const optional = true;
const nullable = true;

const KINDS = ['reminder', 'escalation'] as const;
const STATUSES = ['pending', 'sent', 'recorded', 'cancelled', 'failed'] as const;
export type NotificationStatus = (typeof STATUSES)[number];

export class NotificationView {
  @TextField() id!: string;
  @TextField() windowId!: string;
  @TextField() assignmentId!: string;
  @IdField({ description: 'Whose training it is about.' }) userId!: string;
  @EnumField(KINDS) kind!: (typeof KINDS)[number];
  @NumberField({ integer: true, nullable }) level!: number | null;
  @EnumField(['user', 'manager']) audience!: 'user' | 'manager';
  @IdField({
    nullable,
    description: 'Null, like `address` and `reason`, if the caller may not see them.',
  })
  recipientId!: string | null;
  @ProseField({ nullable }) address!: string | null;
  @ProseField({ nullable, description: 'A learner or a manager sees only that of their own mail.' })
  subject!: string | null;
  @EnumField(STATUSES, { description: '`recorded`: it was due, but no mail server is set.' })
  status!: NotificationStatus;
  @ProseField({ nullable, description: 'Why it has not been sent.' }) reason!: string | null;
  @NumberField({ integer: true }) attempts!: number;
  @TimestampField() createdAt!: string;
  @TimestampField({ nullable }) sentAt!: string | null;
}

export class NotificationPage extends PageOf(NotificationView) {}

export class NotificationQuery extends PageQuery {
  @IdField({ optional }) userId?: string;
  @TextField({ optional }) assignmentId?: string;
  @EnumField(KINDS, { optional }) kind?: (typeof KINDS)[number];
  @EnumField(STATUSES, { optional }) status?: NotificationStatus;
}
