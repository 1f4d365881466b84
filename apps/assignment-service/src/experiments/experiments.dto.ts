import {
  BooleanField,
  EnumField,
  EtagField,
  NestedField,
  NumberField,
  ObjectField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';
import { UNIT_TYPES, type UnitType } from '@assay/events';
import { type Status, STATUSES } from './experiment-status';
import { Metric, NewMetric } from './metric';

const optional = true;
const nullable = true;

export const MAX_VARIANTS = 50;
const experimentName = {
  matches: {
    pattern: /^[A-Za-z0-9_][\w.-]*$/,
    message: 'must be letters, digits, "_", "-" and ".", and not start with "-" or "."',
  },
};
const segmentKeys = { list: { max: 5 }, maxLength: 100 };
const disabled = {
  optional,
  description:
    'Its holders get the control and leave the analysis. The others share its allocation.',
};
const share = { min: 0, max: 1 };
const unitTypes = { list: { min: 1, max: UNIT_TYPES.length, orOne: true } };
const variants = { list: { min: 1, max: MAX_VARIANTS }, description: 'The first is the control.' };

export class NewVariant {
  @UuidField({ optional }) id?: string;
  @TextField() name!: string;
  @NumberField({ ...share, description: 'Its share of new units. Allocations sum to 1.' })
  allocation!: number;
  @ObjectField({ description: 'A variant config, legacy or unified.' }) config!: object;
  @BooleanField(disabled) disabled?: boolean;
}

export class VariantChange {
  @TextField({ description: 'The variant to change. A new name adds one.' }) name!: string;
  @UuidField({ optional }) id?: string;
  @NumberField({ ...share, optional }) allocation?: number;
  @ObjectField({ optional }) config?: object;
  @BooleanField({ optional, description: 'Removes the variant from a draft.' }) remove?: boolean;
  @BooleanField(disabled) disabled?: boolean;
}

class ExperimentOptions {
  @TextField({ optional, nullable, minLength: 0, maxLength: 5000 }) description?: string | null;
  @TimestampField({ optional, nullable }) start_at?: string | null;
  @TimestampField({ optional, nullable }) end_at?: string | null;
  @NumberField({
    ...share,
    optional,
    description: 'The share of new units that take part. Defaults to 1.',
  })
  traffic?: number;
  @ObjectField({
    optional,
    nullable,
    description: 'A condition that the `context` of a new unit must meet.',
  })
  targeting?: object | null;
  @TextField({ optional, nullable, description: 'A unit gets at most one experiment of a layer.' })
  layer?: string | null;
  @NestedField(() => NewMetric, { optional, list: { max: 30 } }) metrics?: NewMetric[];
  @BooleanField({ optional, description: 'Pause when a guardrail is shown to be worse.' })
  auto_pause?: boolean;
  @TextField({
    optional,
    nullable,
    description: 'Of a completed experiment: the variant that every unit gets.',
  })
  winner?: string | null;
  @TimestampField({
    optional,
    nullable,
    description:
      "Events before it do not count. Changing a running variant's config moves it to that moment.",
  })
  analysis_start?: string | null;
  @TextField({
    optional,
    nullable,
    description: 'Only units with such an event take part, from that moment.',
  })
  exposure_event_type?: string | null;
  @TextField({
    ...segmentKeys,
    optional,
    description: 'Context keys to split the results by, read when a unit enters.',
  })
  segments?: string[];
  @BooleanField({
    optional,
    description: "Reduces variance with each unit's own 14 days before its entry.",
  })
  cuped?: boolean;
}

export class Completion {
  @TextField({ optional, nullable, description: 'The variant that every unit gets from now on.' })
  winner?: string | null;
}

export class NewExperiment extends ExperimentOptions {
  @UuidField({ optional }) id?: string;
  @TextField(experimentName) name!: string;
  @EnumField(UNIT_TYPES, unitTypes) unit_type!: UnitType[];
  @EnumField(STATUSES, { optional, description: 'Defaults to `draft`.' }) status?: Status;
  @NestedField(() => NewVariant, variants) variants!: NewVariant[];
}

export class ExperimentChange extends ExperimentOptions {
  @EnumField(UNIT_TYPES, { ...unitTypes, optional }) unit_type?: UnitType[];
  @NestedField(() => VariantChange, { list: variants.list, optional }) variants?: VariantChange[];
}

export class VariantView {
  @UuidField() id!: string;
  @TextField() name!: string;
  @NumberField(share) allocation!: number;
  @ObjectField() config!: object;
  @BooleanField({ optional, description: 'Absent unless it is disabled.' }) disabled?: boolean;
}

export class ExperimentView {
  @UuidField() id!: string;
  @TextField() name!: string;
  @TextField({ nullable, minLength: 0, maxLength: 5000 }) description!: string | null;
  @EnumField(UNIT_TYPES, unitTypes) unit_type!: UnitType | UnitType[];
  @EnumField(STATUSES) status!: Status;
  @TimestampField({ nullable }) start_at!: string | null;
  @TimestampField({ nullable }) end_at!: string | null;
  @NumberField(share) traffic!: number;
  @ObjectField({ nullable }) targeting!: object | null;
  @TextField({ nullable }) layer!: string | null;
  @NestedField(() => Metric, { list: {} }) metrics!: Metric[];
  @BooleanField() auto_pause!: boolean;
  @TextField({ nullable }) winner!: string | null;
  @TimestampField({ nullable }) analysis_start!: string | null;
  @TextField({ nullable }) exposure_event_type!: string | null;
  @TextField(segmentKeys) segments!: string[];
  @BooleanField() cuped!: boolean;
  @NestedField(() => VariantView, variants) variants!: VariantView[];
  @TimestampField() created_at!: string;
  @TimestampField() updated_at!: string;
  @EtagField() etag!: string;
}

export class ExperimentPage extends PageOf(ExperimentView) {}

export class ExperimentQuery extends PageQuery {
  @EnumField(STATUSES, { optional }) status?: Status;
}
