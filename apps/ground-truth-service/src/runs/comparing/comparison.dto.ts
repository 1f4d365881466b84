import {
  BooleanField,
  EnumField,
  NestedField,
  NumberField,
  PageOf,
  PageQuery,
  TextField,
} from '@assay/platform';
import { ByScore, IntervalField, OutputField, ScoreNames } from '../runs.dto';
import { type Direction, DIRECTIONS } from '../scores';

const [optional, nullable, integer] = [true, true, true];
const SENTENCES = { list: {}, maxLength: 2000 };

export const VERDICTS = ['worse', 'not_worse', 'inconclusive'] as const;

export class CompareQuery extends PageQuery {
  @ScoreNames('Scores that are better when higher.') higherIsBetter: string[] = [];
  @ScoreNames('Scores that are better when lower.') lowerIsBetter: string[] = [];
  @ScoreNames('Scores to leave out.') ignore: string[] = [];
  @BooleanField({
    optional,
    description: 'Lets runs over different sets pass on the items that are the same in both.',
  })
  commonItems = false;
  @TextField({ optional, description: 'The score that `worseItems` is about.' }) score?: string;
}

export class ScoreComparison {
  @EnumField(DIRECTIONS, { description: 'Which way is better.' }) direction!: Direction;
  @NumberField({ integer, description: 'Those with a value in both runs.' }) items!: number;
  @NumberField() mean!: number;
  @NumberField() baselineMean!: number;
  @NumberField({ description: "The run's mean less the baseline's." }) difference!: number;
  @IntervalField({ description: 'At 95%, for this score alone.' }) ci!: number[];
  @NumberField({ description: 'Two-sided, and corrected for the number of scores.' })
  pValue!: number;
  @NumberField({ integer, description: 'Items on which the run is better.' }) better!: number;
  @NumberField({ integer }) worse!: number;
  @EnumField(['better', 'worse'], { nullable, description: 'Null if `pValue` is above 0.05.' })
  shown!: 'better' | 'worse' | null;
}

export class WorseValue {
  @NumberField() value!: number;
  @NumberField() baseline!: number;
}

export class WorseItem {
  @TextField() id!: string;
  @OutputField() output!: string | null;
  @OutputField() baselineOutput!: string | null;
  @ByScore(WorseValue) scores!: Record<string, WorseValue>;
}

class WorseItemPage extends PageOf(WorseItem) {}

export class RunComparison {
  @TextField() run!: string;
  @TextField() baseline!: string;
  @EnumField(VERDICTS, { description: 'Only `not_worse` is a pass.' })
  verdict!: (typeof VERDICTS)[number];
  @TextField({ ...SENTENCES, description: 'What keeps the run from passing, besides its scores.' })
  reasons!: string[];
  @TextField(SENTENCES) warnings!: string[];
  @NumberField({ integer, description: 'Those that are the same in both runs, and are compared.' })
  items!: number;
  @NumberField({ integer, description: 'Those with another question, history, refs or answers.' })
  changed!: number;
  @NumberField({ integer }) onlyInRun!: number;
  @NumberField({ integer }) onlyInBaseline!: number;
  @ByScore(ScoreComparison) scores!: Record<string, ScoreComparison>;
  @NestedField(() => WorseItemPage, {
    description: 'Items that fell on a score shown to be worse, or on any if none is.',
  })
  worseItems!: WorseItemPage;
}
