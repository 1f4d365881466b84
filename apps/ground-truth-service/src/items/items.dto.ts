import { UNIT_TYPES, type UnitType } from '@assay/events';
import {
  defineField,
  EnumField,
  EtagField,
  type FieldOptions,
  NestedField,
  NumberField,
  ObjectField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';
import { type Status, STATUSES } from '../datasets/statuses';
import {
  type Action,
  ACTIONS,
  type EditedContent,
  isReference,
  MAX_TEXT_LENGTH,
  type Reference,
} from './item';
import type { Scores } from '../rubric/rubric';
import { ScoresField } from '../rubric/rubric.dto';
import { type Stage, STAGES } from './stages';

const [optional, nullable] = [true, true];
export const LONG_TEXT = { minLength: 0, maxLength: MAX_TEXT_LENGTH };
export const COMMENT = { minLength: 0, maxLength: 10_000, nullable };

export const ReferencesField = (options: FieldOptions = {}): PropertyDecorator =>
  defineField(
    {
      schema: { oneOf: [{ type: 'string' }, { type: 'object', additionalProperties: true }] },
      check: (value) => (isReference(value) ? undefined : 'must be a list of texts or objects'),
    },
    { list: {}, description: 'Passages or sources that support the answer.', ...options },
  );

class TurnView {
  @TextField({ example: 'user' }) role!: string;
  @TextField(LONG_TEXT) content!: string;
}

export class ItemIdentity {
  @TextField() id!: string;
  @TextField() dataset!: string;
  @TextField() bucket!: string;
  @EnumField(STATUSES) status!: Status;
  @EtagField() etag!: string;
}

export class GroundTruthSummary extends ItemIdentity {
  @TextField(LONG_TEXT) question!: string;
  @TextField({ ...LONG_TEXT, nullable }) answer!: string | null;
  @TextField({ ...LONG_TEXT, list: {}, description: 'Other answers that are right too.' })
  acceptedAnswers!: string[];
  @TextField({ ...LONG_TEXT, nullable, description: 'What a model said, right or wrong.' })
  candidate!: string | null;
  @NestedField(() => TurnView, { list: {}, description: 'The turns before the question.' })
  history!: TurnView[];
  @ReferencesField() refs!: Reference[];
  @TextField({ list: {} }) tags!: string[];
  @ObjectField() metadata!: Record<string, unknown>;
  @ScoresField({ description: "On the dataset's rubric." }) scores!: Scores;
  @TextField(COMMENT) comment!: string | null;
  @EnumField(STAGES, { nullable, description: 'Null unless the item goes to several reviewers.' })
  overlapStage!: Stage | null;
  @TextField({ nullable }) assignedTo!: string | null;
  @TimestampField({ nullable }) assignedAt!: string | null;
  @TimestampField({
    nullable,
    description: 'When the claim lapses, unless the item is saved first.',
  })
  leaseExpiresAt!: string | null;
  @TextField({ nullable }) updatedBy!: string | null;
  @TimestampField() updatedAt!: string;
}

class OriginVariant {
  @TextField() experimentId!: string;
  @TextField() variantId!: string;
}

export class OriginView {
  @UuidField() eventId!: string;
  @TextField({ maxLength: 256, description: "The bot's `payload.answer_id`, or else `eventId`." })
  answerId!: string;
  @EnumField(UNIT_TYPES) unitType!: UnitType;
  @TextField({ maxLength: 256 }) unitId!: string;
  @TimestampField() answeredAt!: string;
  @NestedField(() => OriginVariant, { list: {} }) experiments!: OriginVariant[];
}

export class GroundTruthDetail extends GroundTruthSummary {
  @TextField({
    ...LONG_TEXT,
    nullable,
    description: "The answer in the caller's last refused write, until they next write the item.",
  })
  unsavedAnswer!: string | null;

  @NestedField(() => OriginView, {
    optional,
    description: 'Of a captured item, and for curators only.',
  })
  origin?: OriginView;
}

export class ItemQuery extends PageQuery {
  @TextField({ optional }) dataset?: string;
  @EnumField(STATUSES, { optional }) status?: Status;
  @TextField({ optional }) tag?: string;
  @TextField({
    optional,
    minLength: 0,
    description: 'Text in the id, question or answer, in any case.',
  })
  q?: string;
}

export class GroundTruthPage extends PageOf(GroundTruthSummary) {}

export class RevisionView {
  @NumberField({ integer: true }) version!: number;
  @EnumField(ACTIONS) action!: Action;
  @TextField({ nullable, description: 'Null for a capture or a lapsed claim.' }) actor!:
    string | null;
  @TimestampField() at!: string;
  @EnumField(STATUSES) status!: Status;
  @TextField({ ...LONG_TEXT, nullable }) answer!: string | null;
  @ScoresField() scores!: Scores;
  @TextField(COMMENT) comment!: string | null;
  @TextField({ nullable }) assignedTo!: string | null;
  @ObjectField({
    optional,
    description: 'Its question and other content, if the next version changed any of that.',
  })
  content?: EditedContent;
}

export class RevisionPage extends PageOf(RevisionView) {}
