import {
  EnumField,
  NestedField,
  ObjectField,
  PageOf,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';
import { SKIP_REASONS, type SkipReason } from './eligibility';
import { MAX_UNIT_ID_LENGTH, UNIT_TYPES, type UnitType } from '@assay/events';

export class AssignmentRequest {
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH, example: 'user-123' }) unit_id!: string;
  @ObjectField({ optional: true, nullable: true, description: 'Attributes for targeting.' })
  context?: Record<string, unknown> | null;
  @TextField({ list: { max: 100 }, example: ['planner_policy_exp'] })
  requested_experiments!: string[];
}

class VariantReference {
  @UuidField() experiment_id!: string;
  @TextField() experiment_name!: string;
  @UuidField() variant_id!: string;
  @TextField() variant_name!: string;
}

class Assignment extends VariantReference {
  @ObjectField() config!: object;
}

export class SkippedExperiment {
  @TextField() experiment_name!: string;
  @EnumField(SKIP_REASONS) reason!: SkipReason;
}

export class AssignmentResponse {
  @NestedField(() => Assignment, { list: {} }) assignments!: Assignment[];
  @NestedField(() => SkippedExperiment, { list: {} }) skipped_experiments!: SkippedExperiment[];
}

export class UnitAssignment extends VariantReference {
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TimestampField() assigned_at!: string;
}

export class UnitAssignmentPage extends PageOf(UnitAssignment) {}
