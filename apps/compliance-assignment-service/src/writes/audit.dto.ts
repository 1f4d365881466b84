import {
  EnumField,
  ObjectField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
} from '@assay/platform';

const optional = true;

const AUDIT_ACTIONS = [
  'assignment.created',
  'assignment.updated',
  'assignment.activated',
  'assignment.paused',
  'assignment.resumed',
  'assignment.archived',
  'assignment.targets_changed',
  'assignment.people_enrolled',
  'assignment.people_withdrawn',
  'window.extended',
  'window.exempted',
  'user.saved',
  'org_unit.saved',
  'group.saved',
  'course.saved',
  'directory.imported',
  'completion.recorded',
  'completions.imported',
  'course_start.recorded',
  'dead_letter.discarded',
  'dead_letter.replayed',
  'api_key.created',
  'api_key.revoked',
];

export class AuditQuery extends PageQuery {
  @TextField({ optional, description: 'An assignment, window, user, org unit, group or course.' })
  subjectId?: string;
  @EnumField(AUDIT_ACTIONS, { optional }) action?: string;
  @TextField({ optional }) actor?: string;
}

export class AuditEntryView {
  @TextField() id!: string;
  @TimestampField() at!: string;
  @TextField({ description: "The token's subject, or `system`." }) actor!: string;
  @EnumField(AUDIT_ACTIONS) action!: string;
  @TextField({ nullable: true }) subjectId!: string | null;
  @ObjectField() details!: object;
}

export class AuditPage extends PageOf(AuditEntryView) {}
