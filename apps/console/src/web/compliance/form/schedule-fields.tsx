import { Checkbox, Select, SimpleGrid, TextInput } from '@mantine/core';
import { Panel } from '../../ui/panel';
import { DurationInput } from '../schedule/duration-input';
import { RecurrenceInput } from '../schedule/recurrence-input';
import { type AssignmentForm, scheduleOf } from './values';

const ZONES = ['UTC', ...Intl.supportedValuesOf('timeZone')];

export function ScheduleFields({ form }: { form: AssignmentForm }) {
  const { startDate, timeZone, recurrence } = form.values;
  return (
    <Panel title="Schedule">
      <SimpleGrid cols={{ base: 1, xs: 2 }} verticalSpacing="sm">
        <TextInput label="Starts" type="date" required {...form.getInputProps('startDate')} />
        <Select
          label="Time zone"
          searchable
          allowDeselect={false}
          limit={50}
          data={[...new Set([timeZone, ...ZONES])]}
          {...form.getInputProps('timeZone')}
        />
      </SimpleGrid>
      <RecurrenceInput
        value={recurrence}
        startDate={startDate}
        error={form.errors.rrule}
        onChange={(changed) => {
          form.setFieldValue('recurrence', changed);
          form.clearFieldError('rrule');
        }}
      />
      <SimpleGrid cols={{ base: 1, xs: 2 }} verticalSpacing="sm">
        <DurationInput label="Time to finish" {...form.getInputProps('dueOffset')} />
        <DurationInput label="Grace" {...form.getInputProps('gracePeriod')} />
      </SimpleGrid>
      <Checkbox
        label="Catch up"
        description="Counts everyone’s time from the day of activation, so that a start in the past makes nobody late."
        checked={scheduleOf(form.values).catchUp}
        onChange={(event) => form.setFieldValue('catchUp', event.target.checked)}
      />
    </Panel>
  );
}
