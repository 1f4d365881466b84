import {
  EnumField,
  NestedField,
  NumberField,
  PageOf,
  TextField,
  TimestampField,
} from '@assay/platform';
import type { Status } from '../datasets/statuses';
import { COMMENT, ItemIdentity, LONG_TEXT } from '../items/items.dto';
import { type Kind, KINDS, type Scores } from '../rubric/rubric';
import { ScoresField } from '../rubric/rubric.dto';
import { type Level, LEVELS } from './alpha';

const [nullable, integer, list] = [true, true, {}];
const SHARE = { min: 0, max: 1, nullable };

export class EntryAgreement {
  @TextField() name!: string;
  @EnumField(KINDS) kind!: Kind;
  @EnumField(LEVELS) level!: Level;
  @NumberField({ nullable, description: "Krippendorff's: 1 is full agreement, and 0 is chance." })
  alpha!: number | null;
  @NumberField({ integer, description: 'Those with two or more scores for it.' }) items!: number;
}

class EntryShare {
  @TextField() name!: string;
  @NumberField(SHARE) agreement!: number | null;
}

export class ReviewerAgreement {
  @TextField() userId!: string;
  @NumberField({ integer, description: 'Those that someone else reviewed too.' }) items!: number;
  @NumberField({
    ...SHARE,
    description: "The share of the others' reviews that say just the same.",
  })
  agreement!: number | null;
  @NumberField({ ...SHARE, description: 'The share with the same status and answer.' })
  answerAgreement!: number | null;
  @NestedField(() => EntryShare, { list, description: 'The share with the same score.' })
  entries!: EntryShare[];
}

export class AgreementView {
  @NumberField({ integer, description: 'Those with two or more reviews.' }) items!: number;
  @NestedField(() => EntryAgreement, { list }) entries!: EntryAgreement[];
  @NestedField(() => ReviewerAgreement, { list }) reviewers!: ReviewerAgreement[];
  @TextField({ list, maxLength: 400 }) warnings!: string[];
}

const DifferencesField = () =>
  TextField({ list, description: 'Of `status`, `answer` and `scores.NAME`, those that differ.' });

export class Dispute extends ItemIdentity {
  @TextField({ maxLength: 400, description: 'Its first 200 characters.' }) question!: string;
  @TextField({ nullable }) assignedTo!: string | null;
  @TextField({ list }) reviewers!: string[];
  @DifferencesField() differences!: string[];
}

export class DisputePage extends PageOf(Dispute) {}

class BlindReviewView {
  @TextField() reviewer!: string;
  @EnumField(['approved', 'deleted']) status!: Status;
  @TextField({ ...LONG_TEXT, nullable }) answer!: string | null;
  @ScoresField() scores!: Scores;
  @TextField(COMMENT) comment!: string | null;
  @TimestampField() at!: string;
}

export class ItemReviews extends ItemIdentity {
  @NestedField(() => BlindReviewView, { list }) reviews!: BlindReviewView[];
  @NestedField(() => BlindReviewView, {
    list: {},
    description: 'Reviews of words that the item no longer has. They count for nothing.',
  })
  outdated!: BlindReviewView[];
  @DifferencesField() differences!: string[];
}
