import {
  EnumField,
  ObjectField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
} from '@assay/platform';
import { AUDIT_ACTIONS, type AuditAction } from './audit-entry.entity';

const optional = true;

export class AuditQuery extends PageQuery {
  @TextField({ optional, description: 'An assignment, window, user, org unit, group or course.' })
  subjectId?: string;
  @EnumField(AUDIT_ACTIONS, { optional }) action?: AuditAction;
  @TextField({ optional }) actor?: string;
}

export class AuditEntryView {
  @TextField() id!: string;
  @TimestampField() at!: string;
  @TextField({ description: "The token's subject, or `system`." }) actor!: string;
  @EnumField(AUDIT_ACTIONS) action!: AuditAction;
  @TextField({ nullable: true }) subjectId!: string | null;
  @ObjectField() details!: object;
}

export class AuditPage extends PageOf(AuditEntryView) {}
