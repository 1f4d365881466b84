import {
  BooleanField,
  EnumField,
  EtagField,
  NestedField,
  NumberField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
} from '@assay/platform';
import { IdField, Link, type Localized, LocalizedField, ProseField } from '../api/fields';
import { ASSIGNMENT_STATES, type AssignmentState } from './assignment-state';
import { Escalation, ReminderPolicy } from './policies.dto';
import { ScheduleInput } from './schedules/preview.dto';
import { DayField, DurationField, RruleField, TimeZoneField } from './schedules/schedule-fields';
import { MAX_TARGETS, Target } from './targets';

const optional = true;
const nullable = true;
const VERSION_POLICIES = ['latest', 'pin'] as const;
type VersionPolicy = (typeof VERSION_POLICIES)[number];
const description = { nullable, maxLength: 5000 };
const targets = { list: { min: 1, max: MAX_TARGETS } };

export class NewAssignment extends ScheduleInput {
  @LocalizedField() title!: Localized;
  @LocalizedField({ ...description, optional }) description?: Localized | null;
  @IdField() courseId!: string;
  @EnumField(VERSION_POLICIES, { optional, description: 'Defaults to `latest`.' })
  courseVersionPolicy?: VersionPolicy;
  @IdField({ optional, nullable }) pinnedVersionId?: string | null;
  @NestedField(() => Target, targets) targets!: Target[];
  @NestedField(() => Escalation, { optional, nullable }) escalation?: Escalation | null;
  @NestedField(() => ReminderPolicy, { optional, nullable }) reminderPolicy?: ReminderPolicy | null;
}

export class AssignmentChange {
  @LocalizedField({ optional }) title?: Localized;
  @LocalizedField({ ...description, optional }) description?: Localized | null;
  @IdField({ optional }) courseId?: string;
  @EnumField(VERSION_POLICIES, { optional }) courseVersionPolicy?: VersionPolicy;
  @IdField({ optional, nullable }) pinnedVersionId?: string | null;
  @NestedField(() => Target, { ...targets, optional }) targets?: Target[];
  @RruleField({ optional }) rrule?: string | null;
  @DayField({ optional }) startDate?: string;
  @DurationField('positive', { optional }) dueOffset?: string;
  @DurationField('not negative', { optional }) gracePeriod?: string;
  @TimeZoneField({ optional }) timeZone?: string;
  @BooleanField({ optional }) catchUp?: boolean;
  @NestedField(() => Escalation, { optional, nullable }) escalation?: Escalation | null;
  @NestedField(() => ReminderPolicy, { optional, nullable }) reminderPolicy?: ReminderPolicy | null;
}

export class TargetsChange {
  @NestedField(() => Target, { optional, list: { max: MAX_TARGETS } }) add?: Target[];
  @NestedField(() => Target, { optional, list: { max: MAX_TARGETS } }) remove?: Target[];
}

export class AssignmentLinks {
  @NestedField(() => Link) self!: Link;
  @NestedField(() => Link, { optional }) update?: Link;
  @NestedField(() => Link, { optional }) activate?: Link;
  @NestedField(() => Link, { optional }) pause?: Link;
  @NestedField(() => Link, { optional }) resume?: Link;
  @NestedField(() => Link, { optional }) archive?: Link;
  @NestedField(() => Link, { optional }) addTargets?: Link;
  @NestedField(() => Link, { optional }) windows?: Link;
}

export class AssignmentView {
  @TextField() id!: string;
  @TextField() tenantId!: string;
  @EnumField(ASSIGNMENT_STATES) state!: AssignmentState;
  @NumberField({ integer: true, description: 'In quotes, the `ETag`.' }) version!: number;
  @EtagField() etag!: string;
  @LocalizedField() title!: Localized;
  @LocalizedField(description) description!: Localized | null;
  @IdField() courseId!: string;
  @EnumField(VERSION_POLICIES) courseVersionPolicy!: VersionPolicy;
  @IdField({ nullable }) pinnedVersionId!: string | null;
  @NestedField(() => Target, { list: {}, description: 'Empty for a learner or a manager.' })
  targets!: Target[];
  @RruleField() rrule!: string | null;
  @DayField() startDate!: string;
  @DurationField('positive') dueOffset!: string;
  @DurationField('not negative') gracePeriod!: string;
  @TimeZoneField() timeZone!: string;
  @BooleanField() catchUp!: boolean;
  @NestedField(() => Escalation, { nullable }) escalation!: Escalation | null;
  @NestedField(() => ReminderPolicy, { nullable }) reminderPolicy!: ReminderPolicy | null;
  @TimestampField() createdAt!: string;
  @TimestampField() updatedAt!: string;
  @TimestampField({ nullable }) activatedAt!: string | null;
  @TimestampField({ nullable }) pausedAt!: string | null;
  @DayField({ nullable }) horizonUntil!: string | null;
  @NestedField(() => AssignmentLinks) _links!: AssignmentLinks;
}

export class SavedAssignment extends AssignmentView {
  @BooleanField({ description: 'Whether windows are now being made in the background.' })
  materializationScheduled!: boolean;
  @ProseField({ list: {} }) warnings!: string[];
}

export class AssignmentPage extends PageOf(AssignmentView) {}

export class AssignmentQuery extends PageQuery {
  @EnumField(ASSIGNMENT_STATES, { optional }) state?: AssignmentState;
  @IdField({ optional }) courseId?: string;
}
