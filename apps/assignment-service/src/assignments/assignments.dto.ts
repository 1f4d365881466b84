import {
  BooleanField,
  EnumField,
  NestedField,
  ObjectField,
  PageOf,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';
import { ServedPrompt } from '../prompts/prompts.dto';
import { SKIP_REASONS, type SkipReason } from './eligibility';
import { MAX_UNIT_ID_LENGTH, UNIT_TYPES, type UnitType } from '@assay/events';

export const MAX_BATCH_UNITS = 1000;

const experimentNames = { list: { max: 100 }, example: ['planner_policy_exp'] };
const includePrompts = {
  optional: true,
  nullable: true,
  description: 'Adds `prompt` to each assignment whose prompt version is stored here.',
};

export class RequestedUnit {
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH, example: 'user-123' }) unit_id!: string;
  @ObjectField({ optional: true, nullable: true, description: 'Attributes for targeting.' })
  context?: Record<string, unknown> | null;
}

export class AssignmentRequest extends RequestedUnit {
  @TextField(experimentNames) requested_experiments!: string[];
  @BooleanField(includePrompts) include_prompts?: boolean | null;
}

export class RequestedExperiments {
  @TextField(experimentNames) requested_experiments!: string[];
  @BooleanField(includePrompts) include_prompts?: boolean | null;
}

export class BatchRequest extends RequestedExperiments {
  @NestedField(() => RequestedUnit, { list: { max: MAX_BATCH_UNITS } }) units!: RequestedUnit[];
}

class VariantReference {
  @UuidField() experiment_id!: string;
  @TextField() experiment_name!: string;
  @UuidField() variant_id!: string;
  @TextField() variant_name!: string;
}

class Assignment extends VariantReference {
  @ObjectField() config!: object;
  @NestedField(() => ServedPrompt, { optional: true }) prompt?: ServedPrompt;
}

export class SkippedExperiment {
  @TextField() experiment_name!: string;
  @EnumField(SKIP_REASONS) reason!: SkipReason;
}

export class AssignmentResponse {
  @NestedField(() => Assignment, { list: {} }) assignments!: Assignment[];
  @NestedField(() => SkippedExperiment, { list: {} }) skipped_experiments!: SkippedExperiment[];
}

class BatchResult extends AssignmentResponse {
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH }) unit_id!: string;
}

export class BatchResponse {
  @NestedField(() => BatchResult, { list: {}, description: 'One for each unit, in their order.' })
  results!: BatchResult[];
}

export class UnitAssignment extends VariantReference {
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TimestampField() assigned_at!: string;
}

export class UnitAssignmentPage extends PageOf(UnitAssignment) {}
