import { BooleanField, NestedField, NumberField, TimestampField } from '@assay/platform';
import { ProseField } from '../../api/fields';
import { DayField, DurationField, RruleField, TimeZoneField } from './schedule-fields';

const optional = true;

export class ScheduleInput {
  @RruleField({ optional }) rrule?: string | null;
  @DayField() startDate!: string;
  @DurationField('positive') dueOffset!: string;
  @DurationField('not negative', { optional, description: 'Defaults to none.' })
  gracePeriod?: string;
  @TimeZoneField({ optional, description: 'Defaults to UTC.' }) timeZone?: string;
  @BooleanField({ optional, description: "Counts everyone's time from the day of activation." })
  catchUp?: boolean;
}

export const SCHEDULE_DEFAULTS = {
  rrule: null,
  gracePeriod: 'P0D',
  timeZone: 'UTC',
  catchUp: false,
};

export class PreviewRequest extends ScheduleInput {
  @NumberField({ optional, integer: true, min: 1, max: 200, description: 'Defaults to 10.' })
  count?: number;
}

class PreviewOccurrence {
  @DayField() occurrenceStart!: string;
  @TimestampField() dueAt!: string;
  @TimestampField() graceUntil!: string;
}

export class Preview {
  @NestedField(() => PreviewOccurrence, { list: {} }) occurrences!: PreviewOccurrence[];
  @ProseField({ list: {} }) warnings!: string[];
}
