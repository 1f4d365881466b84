import {
  BooleanField,
  EnumField,
  NestedField,
  NumberField,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';
import { MAX_VARIANTS } from '../experiments/experiments.dto';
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
  @NumberField({
    nullable,
    list: { min: 2, max: 2 },
    description: "That of `relative_lift`. Null while the control's mean may be zero.",
  })
  relative_ci!: [number, number] | null;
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
  @NumberField({
    ...count,
    description:
      'Those that the tests rest on: for a mean, a quantile or a ratio, the units with such events.',
  })
  contributing_units!: number;
  @NumberField({ nullable, description: 'For a quantile, the quantile.' }) mean!: number | null;
  @NumberField({
    optional: true,
    nullable,
    description: "For a judged metric, the judge's mean before the experts' correction.",
  })
  judge_mean?: number | null;
  @NumberField({
    ...count,
    optional: true,
    description: 'For a judged metric, the answers that both the judge and an expert have scored.',
  })
  reviewed?: number;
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
  @NumberField({
    nullable,
    description:
      'The smallest difference that the sequential test has an 80% chance of showing so far.',
  })
  detectable_effect!: number | null;
  @NumberField({
    nullable,
    description:
      "The share of the variance that CUPED removed. For a judged metric, the share that the judge removed from the experts' own means; it can be negative.",
  })
  variance_reduction!: number | null;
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

export class SegmentResult {
  @TextField({ nullable, description: 'Null for the units that had no value when they entered.' })
  value!: string | null;
  @NumberField(count) units!: number;
  @NestedField(() => MetricResult, {
    list: {},
    description: 'Their tests are corrected for the number of segments.',
  })
  metrics!: MetricResult[];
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
  @NestedField(() => SegmentResult, {
    optional: true,
    list: {},
    description: 'With `?segment=`, the largest first.',
  })
  segments?: SegmentResult[];
  @TimestampField({
    nullable,
    description: 'The moment that the oldest of the figures is from. Null while there are none.',
  })
  computed_at!: string | null;
}

export class PlanRequest {
  @NumberField({
    example: 0.1,
    description: "The control's mean. Without `std_dev`, a rate between 0 and 1.",
  })
  baseline!: number;
  @NumberField({ optional: true, description: "Of one unit's value." }) std_dev?: number;
  @NumberField({ example: 0.05, description: 'The change to detect, as a share of the baseline.' })
  relative_effect!: number;
  @NumberField({
    ...count,
    optional: true,
    min: 2,
    max: MAX_VARIANTS,
    description: 'With the control. Defaults to 2.',
  })
  variants?: number;
  @NumberField({ optional: true, description: 'New units, in all variants together.' })
  units_per_day?: number;
}

export class PlannedSize {
  @NumberField(count) units_per_variant!: number;
  @NumberField({ ...count, nullable, description: 'Null without `units_per_day`.' }) days!:
    number | null;
}
