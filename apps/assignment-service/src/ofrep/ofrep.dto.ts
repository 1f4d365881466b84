// The shapes of OpenFeature's Remote Evaluation Protocol.
import { EnumField, NestedField, ObjectField, TextField } from '@assay/platform';

const optional = true;

export class EvaluationRequest {
  @ObjectField({
    description:
      '`targetingKey` is the unit id, and `unit_type` may give its type. The rest is for targeting.',
  })
  context!: object;
}

export class Evaluation {
  @TextField() key!: string;
  @EnumField(['SPLIT', 'TARGETING_MATCH', 'DISABLED', 'DEFAULT', 'STATIC']) reason!: string;
  @ObjectField({
    optional,
    description: "The variant's config. Without it, the caller's own default applies.",
  })
  value?: object;
  @TextField({ optional, minLength: 0, description: 'Empty or absent for a skipped experiment.' })
  variant?: string;
  @ObjectField({ description: '`experiment_id`, and `variant_id` or `skip_reason`.' })
  metadata!: Record<string, string>;
}

export class BulkEvaluation {
  @NestedField(() => Evaluation, { list: {} }) flags!: Evaluation[];
}

export class EvaluationFailure {
  @TextField({ optional, maxLength: 2048 }) key?: string;
  @EnumField(['PARSE_ERROR', 'TARGETING_KEY_MISSING', 'INVALID_CONTEXT', 'FLAG_NOT_FOUND'])
  errorCode!: string;
  @TextField({ maxLength: 3000 }) errorDetails!: string;
}
