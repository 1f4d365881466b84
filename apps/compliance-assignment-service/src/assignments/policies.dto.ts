import { isJsonObject } from '@assay/config-validation';
import { BooleanField, defineField, EnumField, NestedField, NumberField } from '@assay/platform';
import { parseDuration } from './schedules/calendar';
import { durationError, DurationField } from './schedules/schedule-fields';

const optional = true;
const CHANNELS = ['email'] as const;
const level = { integer: true, min: 1, max: 100 };

export type Trigger = 'on_overdue' | { afterDueOffset: string };

function checkTrigger(value: unknown): string | undefined {
  if (value === 'on_overdue') return undefined;
  const offset = isJsonObject(value) && Object.keys(value).length === 1 && value.afterDueOffset;
  if (typeof offset !== 'string' || !parseDuration(offset))
    return 'must be "on_overdue", or such as {"afterDueOffset": "P3D"}';
  return durationError(offset, 'not negative');
}

const triggerSchema = {
  type: Array,
  oneOf: [
    { type: 'string', enum: ['on_overdue'] },
    {
      type: 'object',
      required: ['afterDueOffset'],
      properties: { afterDueOffset: { type: 'string' } },
    },
  ],
};

export class EscalationAction {
  @EnumField(['notify_user', 'notify_manager']) kind!: 'notify_user' | 'notify_manager';
  @EnumField(CHANNELS, { optional }) channel?: 'email';
}

export class EscalationStep {
  @NumberField(level) level!: number;
  @defineField({ schema: triggerSchema, check: checkTrigger }, {}) trigger!: Trigger;
  @NestedField(() => EscalationAction, { list: { min: 1, max: 10 } }) actions!: EscalationAction[];
}

export class Escalation {
  @NestedField(() => EscalationStep, { list: { max: 20 } }) steps!: EscalationStep[];
  @NumberField({ ...level, min: 0, optional }) maxLevel?: number;
}

export class Reminder {
  @EnumField(['relative_to_due', 'on_due']) kind!: 'relative_to_due' | 'on_due';
  @DurationField('any', { optional, description: 'For `relative_to_due`: negative is before.' })
  offset?: string;
}

export class ReminderPolicy {
  @BooleanField({ optional, description: 'Defaults to true.' }) enabled?: boolean;
  @NestedField(() => Reminder, { optional, list: { max: 20 } }) schedule?: Reminder[];
  @EnumField(CHANNELS, { optional }) channel?: 'email';
  @BooleanField({ optional }) suppressIfInProgress?: boolean;
}
