import {
  BooleanField,
  defineField,
  EnumField,
  type FieldOptions,
  NestedField,
  NumberField,
  PageOf,
  TextField,
  TimestampField,
} from '@assay/platform';
import type { Type } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import { NAME } from '../datasets/datasets.dto';
import { RowMessage } from '../imports/imports.dto';
import { MAX_TEXT_LENGTH } from '../items/item';
import { type Direction, DIRECTIONS, JUDGE_STATUSES, type ScoreSpec, SOURCES } from './scores';

const [optional, nullable, integer] = [true, true, true];

export const ScoreNames = (description: string) =>
  TextField({ optional, list: { max: 200, orOne: true }, description });

export const IntervalField = (options: FieldOptions) =>
  NumberField({ list: { min: 2, max: 2 }, ...options });

export const OutputField = () =>
  TextField({
    nullable,
    minLength: 0,
    maxLength: MAX_TEXT_LENGTH,
    description: 'Null if it is missing.',
  });

const mapOf = (additionalProperties: object) =>
  defineField({ schema: { type: 'object', additionalProperties } }, { description: 'By score.' });

/** The controller must list `type` under `ApiExtraModels`. */
export const ByScore = (type: Type) => mapOf({ $ref: getSchemaPath(type) });

export class SubmitQuery {
  @TextField({ ...NAME, example: 'main' }) name!: string;
  @TextField({ ...NAME, optional, description: 'Defaults to the items that are approved now.' })
  snapshot?: string;
  @BooleanField({ optional, description: 'Takes the place of a run of that name.' })
  replace = false;
  @BooleanField({ optional, description: "`false`: without the dataset's judge." }) judge = true;
  @TextField({ optional, description: 'The column of the ids.' }) id?: string;
  @TextField({ optional, description: 'The column of the outputs.' }) output?: string;
  @ScoreNames('Scores that are better when higher.') higherIsBetter: string[] = [];
  @ScoreNames('Scores that are better when lower.') lowerIsBetter: string[] = [];
  @ScoreNames('Numeric columns that are no scores.') ignore: string[] = [];
  @TextField({ optional, maxLength: 2000, description: "In promptfoo's file: a prompt's label." })
  prompt?: string;
  @TextField({ optional, description: "In promptfoo's file: a provider's id or label." })
  provider?: string;
  @TextField({ optional, description: 'For a code page other than Windows-1252.' })
  encoding?: string;
  @TextField({ optional, description: "A workbook's sheet, by name or by position from 1." })
  sheet?: string;
}

export class ScoreSummary {
  @EnumField(SOURCES) source!: ScoreSpec['source'];
  @EnumField(DIRECTIONS, { description: 'Which way is better.' }) direction!: Direction;
  @NumberField({ integer, description: 'Those with a value.' }) items!: number;
  @NumberField({ nullable }) mean!: number | null;
  @IntervalField({ nullable, description: 'At 95%.' }) ci!: number[] | null;
}

class RunJudgeView {
  @TextField({ maxLength: 500 }) model!: string;
  @EnumField(JUDGE_STATUSES, {
    description: '`failed` if over a tenth of the outputs got no scores.',
  })
  status!: (typeof JUDGE_STATUSES)[number];
  @NumberField({ integer, description: 'Outputs that wait for the judge.' }) pending!: number;
  @NumberField({ integer, description: 'Outputs that it gave no scores, for good.' })
  failed!: number;
  @TextField({ nullable, maxLength: 5000, description: 'The commonest cause of a failed try.' })
  failure!: string | null;
}

export class RunView {
  @TextField(NAME) name!: string;
  @TextField({ nullable }) snapshot!: string | null;
  @NumberField({ integer, description: 'Of its set, the missing ones too.' }) items!: number;
  @NumberField({ integer, description: 'Items without an output.' }) missing!: number;
  @NumberField({ integer, description: 'Items that were erased or removed since.' })
  erased!: number;
  @ByScore(ScoreSummary) scores!: Record<string, ScoreSummary>;
  @NestedField(() => RunJudgeView, { nullable }) judge!: RunJudgeView | null;
  @TextField() createdBy!: string;
  @TimestampField() createdAt!: string;
}

export class RunPage extends PageOf(RunView) {}

export class SubmittedRun extends RunView {
  @NumberField({
    integer,
    description: 'Rows that are unreadable, or of an unknown or repeated id.',
  })
  rejected!: number;
  @NestedField(() => RowMessage, {
    list: {},
    description: 'The first 1,000 of those, and scores that are no numbers.',
  })
  errors!: RowMessage[];
  @NestedField(() => RowMessage, { list: {} }) warnings!: RowMessage[];
}

export class RunItemView {
  @TextField() id!: string;
  @OutputField() output!: string | null;
  @mapOf({ type: 'number' }) scores!: Record<string, number>;
  @TextField({ nullable, maxLength: 5000 }) judgeFailure!: string | null;
}

export class RunItemPage extends PageOf(RunItemView) {}
