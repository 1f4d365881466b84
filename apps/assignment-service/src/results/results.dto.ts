import {
  BooleanField,
  EnumField,
  NestedField,
  NumberField,
  TextField,
  UuidField,
} from '@assay/platform';
import { Metric } from '../experiments/metric';

const nullable = true;
const count = { integer: true };
const sentence = { maxLength: 5000 };

export const RECOMMENDED_ACTIONS = [
  'ship',
  'keep_control',
  'keep_running',
  'inconclusive',
  'withheld',
] as const;

class TestResult {
  @NumberField({ list: { min: 2, max: 2 }, description: 'The 95% interval of the difference.' })
  ci!: [number, number];
  @NumberField() p_value!: number;
}

export class DailyResult {
  @TextField({
    description: 'The UTC day on which these units entered the experiment.',
    example: '2026-03-01',
  })
  date!: string;
  @NumberField(count) units!: number;
  @NumberField({ nullable }) mean!: number | null;
  @NumberField({ nullable, description: 'Of the units that had entered by this day.' })
  cumulative_mean!: number | null;
}

export class VariantResult {
  @UuidField() variant_id!: string;
  @TextField() variant_name!: string;
  @NumberField(count) units!: number;
  @NumberField({ nullable }) mean!: number | null;
  @NumberField({ nullable, description: 'From the control.' }) difference!: number | null;
  @NumberField({ nullable, description: "The difference over the size of the control's mean." })
  relative_lift!: number | null;
  @NestedField(() => TestResult, {
    nullable,
    description: "Welch's test, for one look at a planned size.",
  })
  fixed!: TestResult | null;
  @NestedField(() => TestResult, { nullable, description: 'Valid however often one looks.' })
  sequential!: TestResult | null;
  @NestedField(() => DailyResult, { list: { max: 100_000 } }) daily!: DailyResult[];
}

export class MetricResult extends Metric {
  @NestedField(() => VariantResult, { list: {} }) variants!: VariantResult[];
}

class VariantShare {
  @TextField() variant_name!: string;
  @NumberField(count) units!: number;
  @NumberField() expected_units!: number;
}

class SampleRatioCheck {
  @NumberField({ nullable }) p_value!: number | null;
  @BooleanField() alarm!: boolean;
}

export class Recommendation {
  @EnumField(RECOMMENDED_ACTIONS) action!: (typeof RECOMMENDED_ACTIONS)[number];
  @TextField(sentence) reason!: string;
  @TextField({ optional: true, description: 'The variant to ship.' }) variant_name?: string;
}

export class Results {
  @NestedField(() => Recommendation) recommendation!: Recommendation;
  @NumberField({ ...count, description: 'In the analysis.' }) units!: number;
  @NumberField({ ...count, description: 'Units left out for being seen in two variants.' })
  multiple_exposures!: number;
  @NestedField(() => SampleRatioCheck) srm!: SampleRatioCheck;
  @NestedField(() => VariantShare, { list: {} }) variants!: VariantShare[];
  @TextField({ ...sentence, list: {} }) warnings!: string[];
  @NestedField(() => MetricResult, { list: {} }) metrics!: MetricResult[];
}
