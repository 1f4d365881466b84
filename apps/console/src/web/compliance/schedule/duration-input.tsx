import { Group, NativeSelect, NumberInput, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { DURATION_UNITS, simpleDuration } from './wording';

interface DurationInputProps {
  label: string;
  value?: string;
  error?: ReactNode;
  onChange: (duration: string) => void;
}

const UNIT_CHOICES = Object.entries(DURATION_UNITS).map(([value, unit]) => ({
  value,
  label: `${unit}s`,
}));

export function DurationInput({ label, value = '', error, onChange }: DurationInputProps) {
  // One that was set through the API, such as `P1DT12H`, is edited as it is.
  const [isText] = useState(() => !simpleDuration(value));
  const field = { label, error, required: true, withAsterisk: false };
  if (isText)
    return (
      <TextInput {...field} value={value} onChange={(event) => onChange(event.target.value)} />
    );

  const { amount, unit } = simpleDuration(value) ?? { amount: '', unit: 'D' };
  return (
    <Group gap={6} align="flex-start" wrap="nowrap">
      <NumberInput
        {...field}
        flex={1}
        allowDecimal={false}
        allowNegative={false}
        value={amount}
        onChange={(typed) => onChange(`P${typed}${unit}`)}
      />
      <NativeSelect
        aria-label={`Unit of ${label.toLowerCase()}`}
        w={100}
        mt={25}
        data={UNIT_CHOICES}
        value={unit}
        onChange={(event) => onChange(`P${amount}${event.target.value}`)}
      />
    </Group>
  );
}
