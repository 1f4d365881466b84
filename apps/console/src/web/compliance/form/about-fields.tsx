import { Group, NativeSelect, Stack, Textarea, TextInput } from '@mantine/core';
import { DialogButton } from '../../ui/form-dialog';
import { Panel } from '../../ui/panel';
import { AddRow, RemoveRow } from '../../ui/rows';
import { useCatalog } from '../catalogs';
import { CourseDialog } from '../directory/courses';
import { CatalogPicker } from '../pickers';
import { type AssignmentForm, textRow } from './values';

export function AboutFields({ form }: { form: AssignmentForm }) {
  const { texts, courseId } = form.values;
  const versions = useCatalog('courses').entries.find(({ id }) => id === courseId)?.versions ?? [];
  const setCourse = (id: string | null) =>
    form.setValues({ courseId: id ?? '', pinnedVersionId: '' });

  return (
    <Panel title="Training">
      {texts.map(({ key }, index) => (
        <Stack key={key} gap="xs">
          <Group align="flex-start" gap="xs" wrap="nowrap">
            <TextInput
              label="Title"
              required={index === 0}
              flex={1}
              {...form.getInputProps(`texts.${index}.title`)}
            />
            <TextInput
              label="Language"
              required
              withAsterisk={false}
              placeholder="ar"
              w={84}
              {...form.getInputProps(`texts.${index}.language`)}
            />
            {index > 0 && (
              <RemoveRow
                label={`Remove translation ${index}`}
                onClick={() => form.removeListItem('texts', index)}
              />
            )}
          </Group>
          <Textarea
            label="Description"
            minRows={1}
            {...form.getInputProps(`texts.${index}.description`)}
          />
        </Stack>
      ))}
      <AddRow label="Add a translation" onClick={() => form.insertListItem('texts', textRow(''))} />
      <Group align="flex-start" gap="xs">
        <CatalogPicker
          catalog="courses"
          label="Course"
          required
          flex="1 1 9rem"
          {...form.getInputProps('courseId')}
          onChange={setCourse}
        />
        {versions.length > 0 && (
          <NativeSelect
            label="Version"
            data={[{ value: '', label: 'The latest' }, ...versions]}
            {...form.getInputProps('pinnedVersionId')}
          />
        )}
        <DialogButton
          label="New course"
          mt={25}
          dialog={(close) => <CourseDialog onClose={close} onDone={({ id }) => setCourse(id)} />}
        />
      </Group>
    </Panel>
  );
}
