import { type ComplianceSchemas, unwrap } from '@assay/client';
import { TagsInput, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useState } from 'react';
import { changedFields } from '../../api/changed-fields';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { type Editable, useEdit } from '../../api/versions';
import { Name } from '../../ui/cells';
import { FormDialog } from '../../ui/form-dialog';
import { UserLink } from '../../ui/user-text';
import { localized } from '../localized';
import { type EntryDialogProps, EntryList, IdInput } from './entry-list';

type Course = ComplianceSchemas['CourseView'];

const ROUTE = '/api/v1/courses/{id}';

const COURSE: Editable<Course> = {
  service: 'compliance',
  noun: 'course',
  read: ({ id }) => unwrap(compliance.GET(ROUTE, { params: { path: { id } } })),
  facts: ({ title, url, versions }) => ({
    Title: Object.values(title ?? {}).join('\n'),
    Link: url,
    Versions: versions.join(', '),
  }),
};

const valuesOf = (course: Course | undefined, language: string) => ({
  id: course?.id ?? '',
  title: course?.title?.[language] ?? '',
  url: course?.url ?? '',
  versions: course?.versions ?? [],
});

export function CourseDialog({
  entry,
  onClose,
  onDone,
}: EntryDialogProps<Course> & { onDone?: (course: Course) => void }) {
  const [language] = useState(() =>
    entry?.title?.en ? 'en' : (Object.keys(entry?.title ?? {})[0] ?? 'en'),
  );
  const [initialValues] = useState(() => valuesOf(entry, language));
  const form = useForm({ initialValues });
  const write = useEdit(
    COURSE,
    entry,
    (header, base) => {
      const edits = changedFields(initialValues, form.values);
      const { id, title, url, versions } = { ...valuesOf(base, language), ...edits };
      const body = { title: { ...base?.title, [language]: title }, url: url || null, versions };
      return unwrap(compliance.PUT(ROUTE, { params: { path: { id }, header }, body }));
    },
    'Course saved',
  );
  return (
    <FormDialog
      title={entry ? 'Edit course' : 'New course'}
      submitLabel="Save"
      write={write}
      onClose={onClose}
      onDone={onDone}
    >
      <IdInput
        refusal={write.error}
        isNew={!entry}
        description="As your learning platform reports it."
        {...form.getInputProps('id')}
      />
      <TextInput label="Title" required {...form.getInputProps('title')} />
      <TextInput
        label="Link"
        type="url"
        description="Where people take it."
        {...form.getInputProps('url')}
      />
      <TagsInput
        label="Versions"
        description="Those that an assignment may pin."
        {...form.getInputProps('versions')}
      />
    </FormDialog>
  );
}

export function Courses() {
  const courses = usePages(['compliance', 'courses'], (cursor) =>
    compliance.GET('/api/v1/courses', { params: { query: { cursor } } }),
  );
  return (
    <EntryList
      noun="course"
      pages={courses}
      Dialog={CourseDialog}
      columns={[
        {
          header: 'Course',
          cell: ({ id, title }) => <Name note={title && id}>{localized(title) ?? id}</Name>,
        },
        { header: 'Link', cell: ({ url }) => <UserLink url={url} /> },
        { header: 'Versions', cell: ({ versions }) => versions.join(', ') },
      ]}
    />
  );
}
