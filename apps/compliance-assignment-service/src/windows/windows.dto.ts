import {
  BooleanField,
  EnumField,
  EtagField,
  NumberField,
  PageOf,
  PageQuery,
  TextField,
  TimestampField,
} from '@assay/platform';
import { IdField, type Localized, LocalizedField, ProseField } from '../api/fields';
import { DayField } from '../assignments/schedules/schedule-fields';
import { WINDOW_STATES, type WindowState } from './window-sql';

const optional = true;
const nullable = true;

export class WindowView {
  @TextField() id!: string;
  @TextField() assignmentId!: string;
  @LocalizedField() assignmentTitle!: Localized;
  @IdField() userId!: string;
  @TextField({ nullable }) userName!: string | null;
  @IdField() courseId!: string;
  @LocalizedField({ nullable }) courseTitle!: Localized | null;
  @ProseField({ nullable }) courseUrl!: string | null;
  @DayField() occurrenceStart!: string;
  @BooleanField({ description: 'It has not begun, and cannot be completed yet.' })
  upcoming!: boolean;
  @TimestampField() dueAt!: string;
  @DayField({ description: 'The last day on time, in `timeZone`.' }) lastDay!: string;
  @TextField() timeZone!: string;
  @TimestampField() graceUntil!: string;
  @EnumField(WINDOW_STATES) state!: WindowState;
  @TimestampField({ nullable }) completedAt!: string | null;
  @NumberField({ integer: true }) escalationLevel!: number;
  @NumberField({ integer: true }) remindersSent!: number;
  @TextField({ nullable }) enrollmentId!: string | null;
  @EtagField() etag!: string;
}

export class WindowPage extends PageOf(WindowView) {}

class WindowQuery extends PageQuery {
  @EnumField(WINDOW_STATES, {
    optional,
    list: { orOne: true },
    description: 'One, or several with commas. Defaults to all but `withdrawn`.',
  })
  state?: WindowState[];
}

export class AssignmentWindowQuery extends WindowQuery {
  @IdField({ optional }) userId?: string;
}

export class UserWindowQuery extends WindowQuery {
  @TextField({ optional }) assignmentId?: string;
}

export class AnyWindowQuery extends AssignmentWindowQuery {
  @TextField({ optional }) assignmentId?: string;
}

export class Exemption {
  @TextField({ maxLength: 2000, matches: { pattern: /\S/, message: 'must not be blank' } })
  reason!: string;
}

export class Extension extends Exemption {
  @TimestampField({ optional, description: 'The new deadline. Give this or `lastDay`.' })
  dueAt?: string;
  @DayField({ optional, description: "The new last day on time, in the assignment's zone." })
  lastDay?: string;
}
