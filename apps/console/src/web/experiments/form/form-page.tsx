import { unwrap } from '@assay/client';
import {
  Checkbox,
  Group,
  NumberInput,
  SimpleGrid,
  Stack,
  Textarea,
  TextInput,
} from '@mantine/core';
import { useForm } from '@mantine/form';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { useParams } from 'react-router';
import { assignment } from '../../api/clients';
import { useEdit } from '../../api/versions';
import { ContextKeysInput, EventTypeInput } from '../../events/event-inputs';
import { FormFooter } from '../../ui/form-footer';
import { inWords } from '../../ui/format';
import { JsonField } from '../../ui/json';
import { Loaded } from '../../ui/loaded';
import { Page } from '../../ui/page';
import { Panel } from '../../ui/panel';
import { useSave } from '../../ui/use-save';
import { EXPERIMENT, type Experiment, experimentQuery, EXPERIMENTS, pathOf } from '../experiments';
import { MetricFields } from './metric-fields';
import { changeOf, newExperimentOf, valuesOf } from './values';
import { VariantFields } from './variant-fields';

function Form({ experiment }: { experiment?: Experiment }) {
  const [initialValues] = useState(() => valuesOf(experiment));
  const form = useForm({ initialValues });
  const write = useEdit(
    EXPERIMENT,
    experiment,
    async (header) =>
      unwrap(
        experiment
          ? assignment.PATCH('/api/v1/experiments/{name}', {
              params: { path: { name: experiment.name }, header },
              body: changeOf(initialValues, form.values),
            })
          : assignment.POST('/api/v1/experiments', { body: newExperimentOf(form.values) }),
      ),
    'Experiment saved',
  );
  const save = useSave(form, write, ({ name }) => `${pathOf(name)}?tab=setup`);

  return (
    <Stack component="form" maw={980} onSubmit={save}>
      <Panel title="About">
        <TextInput
          label="Name"
          description="Your code asks for the experiment by this name, so it cannot change."
          required
          disabled={Boolean(experiment)}
          {...form.getInputProps('name')}
        />
        <Textarea
          label="Description"
          placeholder="What do you expect to happen?"
          {...form.getInputProps('description')}
        />
      </Panel>
      <VariantFields form={form} isDraft={(experiment?.status ?? 'draft') === 'draft'} />
      <MetricFields form={form} />
      <Panel title="Analysis">
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          <EventTypeInput
            label="Exposure event"
            description="If set, a unit counts only from its first such event."
            {...form.getInputProps('exposure_event_type')}
          />
          <ContextKeysInput
            label="Segments"
            description="Context keys that results can be split by."
            {...form.getInputProps('segments')}
          />
        </SimpleGrid>
      </Panel>
      <Panel title="Audience">
        <Checkbox.Group label="Units" {...form.getInputProps('unit_type')}>
          <Group mt={4}>
            {['user', 'household', 'session'].map((type) => (
              <Checkbox key={type} value={type} label={inWords(type)} />
            ))}
          </Group>
        </Checkbox.Group>
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          <NumberInput
            label="Traffic"
            description="The share of new units that take part."
            suffix="%"
            required
            {...form.getInputProps('traffic')}
          />
          <TextInput
            label="Layer"
            description="A unit gets at most one experiment of a layer."
            {...form.getInputProps('layer')}
          />
          <TextInput label="Starts" type="datetime-local" {...form.getInputProps('start_at')} />
          <TextInput label="Ends" type="datetime-local" {...form.getInputProps('end_at')} />
        </SimpleGrid>
        <JsonField
          label="Targeting"
          description="A condition on the unit’s context. Leave it empty for everyone."
          placeholder='{ "country": { "$in": ["DE", "FR"] } }'
          {...form.getInputProps('targeting')}
        />
      </Panel>
      <FormFooter
        submitLabel={experiment ? 'Save changes' : 'Create draft'}
        write={write}
        unsaved={form.isDirty()}
        cancelTo={experiment ? pathOf(experiment.name) : EXPERIMENTS.to}
      />
    </Stack>
  );
}

function EditPage({ name }: { name: string }) {
  const query = useQuery(experimentQuery(name));
  return (
    <Page title="Edit experiment" parent={{ label: name, to: pathOf(name) }}>
      <Loaded query={query} fresh>
        {(experiment) => <Form experiment={experiment} />}
      </Loaded>
    </Page>
  );
}

export function FormPage() {
  const { name } = useParams();
  if (name) return <EditPage name={name} />;
  return (
    <Page title="New experiment" parent={EXPERIMENTS}>
      <Form />
    </Page>
  );
}
