import type { Condition } from '@assay/conditions';
import { MASK_KINDS, type MaskKind } from '@assay/masking';
import {
  EnumField,
  EtagField,
  NestedField,
  NumberField,
  ObjectField,
  PageOf,
  TextField,
  TimestampField,
} from '@assay/platform';
import { MAX_ENTRIES, RubricEntry } from '../rubric/rubric.dto';

const [optional, nullable] = [true, true];
const count = { integer: true };

/** For a name that goes into URLs and file names. */
export const NAME = {
  maxLength: 100,
  matches: {
    pattern: /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._:@+ -]*$/u,
    message: 'must start with a letter or a digit, and go on with those, spaces or . _ - : @ +',
  },
};

export class DatasetPath {
  @TextField(NAME) dataset!: string;
}

export class CaptureRule {
  @NumberField({ min: 0, max: 1, description: "The share of the bot's answers to capture." })
  sampleRate!: number;

  @ObjectField({
    optional,
    nullable,
    description: "Over the answer's event, and the keys of its `context`.",
    example: { flow_id: 'onboarding_v1' },
  })
  condition?: Condition | null;

  @EnumField(MASK_KINDS, {
    optional,
    nullable,
    list: {},
    description: 'What to mask. Without it every kind is masked, and with an empty list none.',
  })
  mask?: MaskKind[] | null;
}

export class OverlapRule {
  @NumberField({ min: 0, max: 1, description: 'The share of items that go to several reviewers.' })
  rate!: number;

  @NumberField({ integer: true, min: 2, max: 10, description: 'To how many.' }) reviewers!: number;
}

export class JudgeRule {
  @NumberField({
    min: 0,
    max: 1,
    description:
      "The share of the bot's answers to score, under the condition and the masking of `capture`.",
  })
  sampleRate!: number;

  @TextField({ optional, nullable, minLength: 0, maxLength: 20_000, description: 'For the model.' })
  instructions?: string | null;

  @NumberField({
    optional,
    nullable,
    integer: true,
    min: 1,
    max: 1e9,
    description: 'The most answers to send it in a day, UTC. Those beyond are not captured either.',
  })
  dailyLimit?: number | null;
}

export class DatasetChange {
  @TextField({ optional, nullable, minLength: 0, maxLength: 20_000 }) instructions?: string | null;
  @NumberField({ optional, integer: true, min: 1, max: 365 * 86_400 }) leaseSeconds?: number;
  @TextField({ optional, nullable }) requiredCourseId?: string | null;
  @NestedField(() => CaptureRule, { optional, nullable }) capture?: CaptureRule | null;
  @NestedField(() => RubricEntry, { optional, nullable, list: { max: MAX_ENTRIES } })
  rubric?: RubricEntry[] | null;
  @NestedField(() => OverlapRule, { optional, nullable }) overlap?: OverlapRule | null;
  @NestedField(() => JudgeRule, { optional, nullable }) judge?: JudgeRule | null;
}

export class StatusCounts {
  @NumberField(count) total = 0;
  @NumberField(count) draft = 0;
  @NumberField(count) approved = 0;
  @NumberField(count) skipped = 0;
  @NumberField(count) deleted = 0;
  @NumberField({ ...count, description: 'The drafts that someone holds.' }) assigned = 0;
  @NumberField({ ...count, description: 'The items whose reviewers differ.' }) disputed = 0;
}

export class ReviewerCounts {
  @TextField() userId!: string;
  @NumberField(count) assigned!: number;
  @NumberField(count) approved!: number;
  @NumberField(count) skipped!: number;
  @NumberField(count) deleted!: number;
  @NumberField({ ...count, description: 'Their reviews of items that go to several reviewers.' })
  blindReviews!: number;
}

export class DatasetView {
  @TextField(NAME) name!: string;
  @TextField({ nullable, minLength: 0, maxLength: 20_000 }) instructions!: string | null;
  @NumberField(count) leaseSeconds!: number;
  @TextField({ nullable }) requiredCourseId!: string | null;
  @NestedField(() => CaptureRule, { optional, nullable, description: 'Shown to curators only.' })
  capture?: CaptureRule | null;
  @NestedField(() => RubricEntry, { nullable, list: {} }) rubric!: RubricEntry[] | null;
  @NestedField(() => OverlapRule, { nullable }) overlap!: OverlapRule | null;
  @NestedField(() => JudgeRule, { optional, nullable, description: 'Shown to curators only.' })
  judge?: JudgeRule | null;
  @NestedField(() => StatusCounts) counts!: StatusCounts;
  @NestedField(() => ReviewerCounts, { list: {} }) reviewers!: ReviewerCounts[];
  @TimestampField() createdAt!: string;
  @EtagField({ description: 'Of the settings that the caller sees. Send it as `If-Match`.' })
  etag!: string;
}

export class DatasetPage extends PageOf(DatasetView) {}
