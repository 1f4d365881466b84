import {
  Chip,
  Group,
  Input,
  NativeSelect,
  NumberInput,
  SimpleGrid,
  TextInput,
} from '@mantine/core';
import type { ChangeEvent, ReactNode } from 'react';
import { type Recurrence, ruleOf, UNITS, WEEKDAYS } from './recurrence';
import { dayName, monthDayNames } from './wording';

const FREQUENCIES = {
  once: 'Never: once only',
  DAILY: 'Daily',
  WEEKLY: 'Weekly',
  MONTHLY: 'Monthly',
  YEARLY: 'Yearly',
  custom: 'By a rule of my own',
};
const ENDINGS = { never: 'Never', count: 'After a number of times', until: 'On a date' };
const choices = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

interface RecurrenceInputProps {
  value: Recurrence;
  startDate: string;
  error?: ReactNode;
  onChange: (value: Recurrence) => void;
}

export function RecurrenceInput({ value, startDate, error, onChange }: RecurrenceInputProps) {
  const { frequency, ends } = value;
  const text = (name: 'monthDay' | 'ends' | 'until' | 'custom') => ({
    value: value[name],
    onChange: (event: ChangeEvent<{ value: string }>) =>
      onChange({ ...value, [name]: event.target.value }),
  });
  const whole = (name: 'interval' | 'count') => ({
    value: value[name] || '',
    required: true,
    withAsterisk: false,
    allowDecimal: false,
    allowNegative: false,
    onChange: (typed: number | string) => onChange({ ...value, [name]: Number(typed) }),
  });

  return (
    <>
      <SimpleGrid cols={{ base: 1, xs: 2 }} verticalSpacing="sm">
        <NativeSelect
          label="Repeats"
          data={choices(FREQUENCIES)}
          error={error}
          value={frequency}
          onChange={({ target }) =>
            onChange({
              ...value,
              frequency: target.value as typeof frequency,
              custom: ruleOf(value, startDate) ?? '',
            })
          }
        />
        {frequency === 'custom' && <TextInput label="RRULE" required {...text('custom')} />}
        {frequency !== 'custom' && frequency !== 'once' && (
          <>
            <NumberInput label={`Every how many ${UNITS[frequency]}s`} {...whole('interval')} />
            {frequency === 'MONTHLY' && (
              <NativeSelect
                label="On"
                data={choices(monthDayNames(startDate))}
                {...text('monthDay')}
              />
            )}
            <NativeSelect label="Ends" data={choices(ENDINGS)} {...text('ends')} />
            {ends === 'count' && <NumberInput label="Times" {...whole('count')} />}
            {ends === 'until' && (
              <TextInput label="Last possible start" type="date" required {...text('until')} />
            )}
          </>
        )}
      </SimpleGrid>
      {frequency === 'WEEKLY' && (
        <Input.Wrapper
          label="On"
          labelElement="div"
          description="With none chosen, on the weekday of the start."
        >
          <Chip.Group
            multiple
            value={value.weekdays}
            onChange={(weekdays) => onChange({ ...value, weekdays })}
          >
            <Group gap={6} mt={6}>
              {WEEKDAYS.map((code) => (
                <Chip key={code} value={code} size="xs">
                  {dayName(code)}
                </Chip>
              ))}
            </Group>
          </Chip.Group>
        </Input.Wrapper>
      )}
    </>
  );
}
