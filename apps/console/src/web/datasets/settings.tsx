import { NumberInput, SimpleGrid, Stack, Switch, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useState } from 'react';
import { changedFields } from '../api/changed-fields';
import { fieldErrorsOf } from '../api/field-errors';
import { useEdit } from '../api/versions';
import { ConditionKeyPicker } from '../events/event-inputs';
import { FormFooter } from '../ui/form-footer';
import { fromPercent, toPercent } from '../ui/format';
import { JsonField, parseObject, toJson } from '../ui/json';
import { onSubmit } from '../ui/on-submit';
import { Panel } from '../ui/panel';
import { DATASET, type Dataset, saveDataset } from './datasets';

const valuesOf = (dataset: Dataset) => ({
  instructions: dataset.instructions ?? '',
  leaseHours: dataset.leaseSeconds / 3600,
  requiredCourseId: dataset.requiredCourseId ?? '',
  captures: Boolean(dataset.capture),
  samplePercent: toPercent(dataset.capture?.sampleRate ?? 0.1),
  condition: toJson(dataset.capture?.condition),
  mask: dataset.capture?.mask,
});

const settingsOf = (values: ReturnType<typeof valuesOf>) => ({
  instructions: values.instructions || null,
  leaseSeconds: Math.round(values.leaseHours * 3600),
  requiredCourseId: values.requiredCourseId.trim() || null,
  capture: values.captures
    ? {
        sampleRate: fromPercent(values.samplePercent),
        condition: parseObject(values.condition, 'Condition', 'capture.condition'),
        mask: values.mask,
      }
    : null,
});

export function Settings({ dataset }: { dataset: Dataset }) {
  const [saved, setSaved] = useState(() => valuesOf(dataset));
  const form = useForm({ initialValues: saved });
  const { values } = form;
  const show = (stored: Dataset, edits = {}) => {
    const fresh = valuesOf(stored);
    setSaved(fresh);
    form.setValues({ ...fresh, ...edits });
    form.resetDirty(fresh);
  };
  const write = useEdit(
    DATASET,
    dataset,
    async (header) => {
      const change = changedFields(settingsOf(saved), settingsOf(values));
      const stored = await saveDataset(dataset.name, header, change);
      // It may hold someone else's changes too. What was typed during the save stays on top.
      show(stored, changedFields(values, form.getValues()));
      return stored;
    },
    'Settings saved',
  );
  const errors = fieldErrorsOf(write.error);

  return (
    <Stack component="form" maw={760} onSubmit={onSubmit(write.mutate)}>
      <Panel title="Reviewing">
        <Textarea
          label="Instructions"
          description="Shown beside every item."
          minRows={4}
          {...form.getInputProps('instructions')}
        />
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          <NumberInput
            label="Hours until a claim lapses"
            description="Counted from the last save."
            required
            decimalScale={4}
            {...form.getInputProps('leaseHours')}
            error={errors.leaseSeconds}
          />
          <TextInput
            label="Required course"
            description="The id of training that reviewers need."
            {...form.getInputProps('requiredCourseId')}
          />
        </SimpleGrid>
      </Panel>
      <Panel
        title="Capture"
        description="Turns a sample of the bot’s answers in production into drafts. By default, e-mail addresses, phone and card numbers are masked."
      >
        <Switch
          label="Capture production conversations"
          {...form.getInputProps('captures', { type: 'checkbox' })}
        />
        {values.captures && (
          <>
            <NumberInput
              label="Share of answers"
              suffix="%"
              required
              w={180}
              {...form.getInputProps('samplePercent')}
              error={errors['capture.sampleRate']}
            />
            <JsonField
              label="Condition"
              description="Over the event and its context. Leave it empty to sample every conversation."
              placeholder='{ "flow_id": "onboarding_v1" }'
              {...form.getInputProps('condition')}
              error={errors['capture.condition']}
            />
            <ConditionKeyPicker
              eventType="message_sent"
              value={values.condition}
              onChange={(condition) => form.setFieldValue('condition', condition)}
            />
          </>
        )}
      </Panel>
      <FormFooter
        submitLabel="Save settings"
        write={write}
        unsaved={form.isDirty()}
        onDiscard={() => show(write.takeTheirs())}
      />
    </Stack>
  );
}
