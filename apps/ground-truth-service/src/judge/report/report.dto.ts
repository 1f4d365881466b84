import { EnumField, NestedField, NumberField, TextField, TimestampField } from '@assay/platform';
import { type Kind, KINDS, type Scores } from '../../rubric/rubric';
import { ScoresField } from '../../rubric/rubric.dto';
import { type FailureKind, LASTING_FAILURES, PASSING_FAILURES } from '../model/judgement';

const [nullable, integer, list] = [true, true, {}];

export class JudgeEntryAgreement {
  @TextField() name!: string;
  @EnumField(KINDS) kind!: Kind;
  @NumberField({ integer, description: 'Those that both gave this score.' }) answers!: number;
  @NumberField({ nullable, min: 0, max: 1, description: 'The share with the same score.' })
  agreement!: number | null;
  @NumberField({ nullable, description: "Krippendorff's: 1 is full agreement, and 0 is chance." })
  alpha!: number | null;
  @NumberField({ nullable, description: 'Over those answers. A choice has none.' })
  judgeMean!: number | null;
  @NumberField({ nullable }) expertMean!: number | null;
}

export class JudgeDifference {
  @TextField({ description: "The item's." }) id!: string;
  @TextField({ maxLength: 400, description: 'Its first 200 characters.' }) question!: string;
  @ScoresField() judge!: Scores;
  @ScoresField() expert!: Scores;
  @NumberField({
    description: 'From 0 to 1: the mean, over the scores, of the share of the range.',
  })
  distance!: number;
}

export class JudgeFailures {
  @EnumField([...PASSING_FAILURES, ...LASTING_FAILURES]) kind!: FailureKind;
  @NumberField({ integer }) calls!: number;
  @NumberField({ integer, description: 'Those that it left without a score.' }) answers!: number;
  @TimestampField() lastAt!: string;
  @TextField({ maxLength: 30_000 }) lastDetail!: string;
}

export class JudgeTokens {
  @NumberField({ integer }) input!: number;
  @NumberField({ integer }) output!: number;
}

export class JudgeToday {
  @NumberField({ integer, description: 'The answers that count against `dailyLimit`.' })
  sent!: number;
  @NumberField({ integer, description: 'Those for which it had no room.' }) passedOver!: number;
}

export class JudgeReport {
  @TextField({ nullable, maxLength: 500 }) model!: string | null;
  @TimestampField({
    nullable,
    description: 'The first call with this model, instructions and rubric.',
  })
  since!: string | null;
  @NumberField({ integer, description: 'The calls that gave scores.' }) scored!: number;
  @NumberField({ integer, description: 'The answers that were left without.' }) failed!: number;
  @NumberField({ integer }) waiting!: number;
  @NumberField({ integer, description: 'The answers that an expert has scored too.' })
  reviewed!: number;
  @NestedField(() => JudgeEntryAgreement, { list }) entries!: JudgeEntryAgreement[];
  @NestedField(() => JudgeDifference, { list, description: 'The 20 greatest.' })
  differences!: JudgeDifference[];
  @NestedField(() => JudgeFailures, { list }) failures!: JudgeFailures[];
  @NestedField(() => JudgeTokens) tokens!: JudgeTokens;
  @NestedField(() => JudgeToday, { description: 'Since midnight, UTC.' }) today!: JudgeToday;
  @TextField({ list, maxLength: 10_000 }) warnings!: string[];
}
