import { Checkbox, Group, NativeSelect, SimpleGrid } from '@mantine/core';
import type { ReactNode } from 'react';
import { Panel } from '../../ui/panel';
import { AddRow, RemoveRow } from '../../ui/rows';
import { DurationInput } from '../schedule/duration-input';
import { type AssignmentForm, reminderRow, stepRow } from './values';

const MOMENTS = ['before', 'at', 'after'].map((value) => ({
  value,
  label: `${value} the deadline`,
}));
const RECIPIENTS = [
  { value: 'notify_user', label: 'the person' },
  { value: 'notify_manager', label: 'their manager' },
  { value: 'notify_manager,notify_user', label: 'both' },
];

function Row({
  name,
  onRemove,
  children,
}: {
  name: string;
  onRemove: () => void;
  children: ReactNode;
}) {
  return (
    <Group role="group" aria-label={name} align="flex-start" gap="xs" wrap="nowrap">
      <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="xs" flex={1}>
        {children}
      </SimpleGrid>
      <RemoveRow label={`Remove ${name}`} onClick={onRemove} />
    </Group>
  );
}

export function MailFields({ form }: { form: AssignmentForm }) {
  const { reminders, steps } = form.values;
  return (
    <>
      <Panel title="Reminders" description="By e-mail, to those who have not finished.">
        {reminders.map(({ key, when }, index) => (
          <Row
            key={key}
            name={`reminder ${index + 1}`}
            onRemove={() => form.removeListItem('reminders', index)}
          >
            <NativeSelect
              label="Remind"
              data={MOMENTS}
              {...form.getInputProps(`reminders.${index}.when`)}
            />
            {when !== 'at' && (
              <DurationInput label="By" {...form.getInputProps(`reminders.${index}.duration`)} />
            )}
          </Row>
        ))}
        <AddRow
          label="Add a reminder"
          onClick={() => form.insertListItem('reminders', reminderRow('-P1D'))}
        />
        <Checkbox
          label="Leave out those who have begun the course"
          {...form.getInputProps('suppressIfInProgress', { type: 'checkbox' })}
        />
      </Panel>
      <Panel title="Escalation" description="When someone is overdue.">
        {steps.map(({ key }, index) => (
          <Row
            key={key}
            name={`step ${index + 1}`}
            onRemove={() => form.removeListItem('steps', index)}
          >
            <NativeSelect
              label="Tell"
              data={RECIPIENTS}
              {...form.getInputProps(`steps.${index}.tells`)}
            />
            <DurationInput
              label="When overdue by"
              {...form.getInputProps(`steps.${index}.after`)}
            />
          </Row>
        ))}
        <AddRow
          label="Add a step"
          onClick={() => form.insertListItem('steps', stepRow('P3D', 'notify_manager'))}
        />
      </Panel>
    </>
  );
}
