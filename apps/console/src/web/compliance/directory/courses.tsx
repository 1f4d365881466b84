import { type ComplianceSchemas, unwrap } from '@assay/client';
import { TagsInput, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { useWrite } from '../../api/use-write';
import { Name } from '../../ui/cells';
import { FormDialog } from '../../ui/form-dialog';
import { UserLink } from '../../ui/user-text';
import { localized } from '../localized';
import { type EntryDialogProps, EntryList, IdInput } from './entry-list';

type Course = ComplianceSchemas['CourseView'];

export function CourseDialog({
  entry,
  onClose,
  onDone,
}: EntryDialogProps<Course> & { onDone?: (course: Course) => void }) {
  const [language = 'en'] = entry?.title?.en ? [] : Object.keys(entry?.title ?? {});
  const form = useForm({
    initialValues: {
      id: entry?.id ?? '',
      title: entry?.title?.[language] ?? '',
      url: entry?.url ?? '',
      versions: entry?.versions ?? [],
    },
  });
  const { id, title, url, versions } = form.values;
  const body = { title: { ...entry?.title, [language]: title }, url: url || null, versions };
  const write = useWrite(
    'compliance',
    () => unwrap(compliance.PUT('/api/v1/courses/{id}', { params: { path: { id } }, body })),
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
        catalog="courses"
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
