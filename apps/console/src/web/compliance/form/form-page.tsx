import { type ComplianceSchemas, unwrap } from '@assay/client';
import { Alert, Box, Grid, Stack, Text } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { useLocation, useParams } from 'react-router';
import { changedFields } from '../../api/changed-fields';
import { compliance } from '../../api/clients';
import { useEdit } from '../../api/versions';
import { FormFooter } from '../../ui/form-footer';
import { Loaded } from '../../ui/loaded';
import { Page } from '../../ui/page';
import { Panel } from '../../ui/panel';
import { useSave } from '../../ui/use-save';
import {
  ASSIGNMENT,
  type Assignment,
  assignmentQuery,
  ASSIGNMENTS,
  type NewAssignment,
  pathOf,
} from '../assignments/assignments';
import { localized } from '../localized';
import { SchedulePreview } from '../schedule/preview';
import { AboutFields } from './about-fields';
import { MailFields } from './mail-fields';
import { ScheduleFields } from './schedule-fields';
import { TargetsInput } from './targets-input';
import { assignmentOf, blankAssignment, scheduleOf, valuesOf } from './values';

function Form({ source, stored }: { source: NewAssignment; stored?: Assignment }) {
  const id = stored?.id;
  const [initialValues] = useState(() => valuesOf(source));
  const form = useForm({ initialValues });
  const write = useEdit(
    ASSIGNMENT,
    stored,
    async (header) => {
      const body = assignmentOf(form.values);
      if (!id) return unwrap(compliance.POST('/api/v1/assignments', { body }));
      const change = changedFields(assignmentOf(initialValues), body);
      return unwrap(
        compliance.PATCH('/api/v1/assignments/{id}', {
          params: { path: { id }, header },
          body: change,
        }),
      );
    },
    'Draft saved',
  );
  const save = useSave(form, write, pathOf);
  const wide = { base: 12, md: 7 };

  return (
    <form onSubmit={save}>
      <Grid>
        <Grid.Col span={wide}>
          <Stack>
            <AboutFields form={form} />
            <Panel title="Audience" description="Whoever joins it later is enrolled then.">
              <TargetsInput
                value={form.values.targets}
                error={form.errors.targets}
                onChange={(targets) => form.setFieldValue('targets', targets)}
              />
            </Panel>
            <ScheduleFields form={form} />
          </Stack>
        </Grid.Col>
        <Grid.Col span={{ base: 12, md: 5 }}>
          <Box pos="sticky" top={16}>
            <SchedulePreview schedule={scheduleOf(form.values)} />
          </Box>
        </Grid.Col>
        <Grid.Col span={wide}>
          <Stack>
            <MailFields form={form} />
            <FormFooter
              submitLabel="Save draft"
              write={write}
              unsaved={form.isDirty()}
              cancelTo={id ? pathOf({ id }) : ASSIGNMENTS.to}
            />
          </Stack>
        </Grid.Col>
      </Grid>
    </form>
  );
}

function EditPage({ id }: { id: string }) {
  const query = useQuery(assignmentQuery(id));
  return (
    <Page
      title="Edit draft"
      parent={{ label: localized(query.data?.title ?? null) ?? 'Assignment', to: pathOf({ id }) }}
    >
      <Loaded query={query} fresh>
        {(assignment) => <Form source={assignment} stored={assignment} />}
      </Loaded>
    </Page>
  );
}

function NewPage() {
  const arrival = useLocation().state as { suggestion?: ComplianceSchemas['Suggestion'] } | null;
  const { proposal, rationale, aiProvenance } = arrival?.suggestion ?? {};
  return (
    <Page
      title="New assignment"
      parent={ASSIGNMENTS}
      description="It reaches nobody until you activate it."
    >
      {rationale && (
        <Alert role="note" title="Why this is suggested">
          {localized(rationale)}
          <Text size="xs" mt={4}>
            Drafted by{' '}
            {aiProvenance?.model === 'rules' ? 'fixed rules' : `the model ${aiProvenance?.model}`}.
            Check it before you save.
          </Text>
        </Alert>
      )}
      <Form source={proposal ?? blankAssignment()} />
    </Page>
  );
}

export function FormPage() {
  const { id } = useParams();
  return id ? <EditPage id={id} /> : <NewPage />;
}
