import { type ComplianceSchemas, unwrap } from '@assay/client';
import { Code, Modal, NativeSelect, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { changedFields } from '../../api/changed-fields';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { type Editable, useEdit } from '../../api/versions';
import { Name } from '../../ui/cells';
import { ErrorNotice } from '../../ui/error-notice';
import { FormDialog } from '../../ui/form-dialog';
import { JsonField, parseObject, toJson } from '../../ui/json';
import { type EntryDialogProps, EntryList, IdInput } from './entry-list';

const ROUTE = '/api/v1/directory/groups';
const KINDS = [
  { value: 'members', label: 'A list of people' },
  { value: 'rule', label: 'A rule over their attributes' },
];

type Group = ComplianceSchemas['GroupView'];

const readGroup = (id: string) =>
  unwrap(compliance.GET(`${ROUTE}/{id}`, { params: { path: { id } } }));

const GROUP: Editable<Group> = {
  service: 'compliance',
  noun: 'group',
  read: ({ id }) => readGroup(id),
  facts: ({ name, rule, members }) => ({
    Name: name,
    Rule: rule && JSON.stringify(rule),
    Members: rule ? null : members?.toSorted().join(', '),
  }),
};

const valuesOf = (group?: Group) => ({
  id: group?.id ?? '',
  name: group?.name ?? '',
  // One value, so that an edit to the members is not lost to someone else's switch to a rule.
  definition: {
    kind: group?.rule ? 'rule' : 'members',
    members: group?.members?.join('\n') ?? '',
    rule: toJson(group?.rule),
  },
});

function GroupForm({ entry, onClose }: EntryDialogProps<Group>) {
  const [initialValues] = useState(() => valuesOf(entry));
  const form = useForm({ initialValues });
  const write = useEdit(
    GROUP,
    entry,
    async (header, base) => {
      const edits = changedFields(initialValues, form.values);
      const { id, name, definition } = { ...valuesOf(base), ...edits };
      const ids = definition.members
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean);
      const body =
        definition.kind === 'rule'
          ? { name, rule: parseObject(definition.rule, 'Rule', 'rule') }
          : { name, members: ids };
      return unwrap(compliance.PUT(`${ROUTE}/{id}`, { params: { path: { id }, header }, body }));
    },
    'Group saved',
  );
  return (
    <FormDialog
      title={entry ? 'Edit group' : 'New group'}
      submitLabel="Save"
      write={write}
      onClose={onClose}
    >
      <IdInput refusal={write.error} isNew={!entry} {...form.getInputProps('id')} />
      <TextInput label="Name" required {...form.getInputProps('name')} />
      <NativeSelect label="Defined by" data={KINDS} {...form.getInputProps('definition.kind')} />
      {form.values.definition.kind === 'rule' ? (
        <JsonField
          label="Rule"
          required
          placeholder='{ "job": "nurse" }'
          {...form.getInputProps('definition.rule')}
        />
      ) : (
        <Textarea
          label="Members"
          description="One person’s id on each line."
          maxRows={12}
          {...form.getInputProps('definition.members')}
        />
      )}
    </FormDialog>
  );
}

/** The list does not hold a group's members or its version, so they are read first. */
function GroupDialog({ entry, onClose }: EntryDialogProps<ComplianceSchemas['GroupSummary']>) {
  const id = entry?.id ?? '';
  const { data, error, refetch } = useQuery({
    queryKey: ['group to edit', id],
    queryFn: () => readGroup(id),
    enabled: Boolean(entry),
    gcTime: 0,
  });
  if (data ?? !entry) return <GroupForm entry={data} onClose={onClose} />;
  return (
    <Modal opened={Boolean(error)} title="Edit group" onClose={onClose}>
      <ErrorNotice error={error} onRetry={refetch} />
    </Modal>
  );
}

export function Groups() {
  const groups = usePages(['compliance', 'groups'], (cursor) =>
    compliance.GET(ROUTE, { params: { query: { cursor } } }),
  );
  return (
    <EntryList
      noun="group"
      pages={groups}
      Dialog={GroupDialog}
      columns={[
        { header: 'Group', cell: ({ id, name }) => <Name note={name && id}>{name ?? id}</Name> },
        {
          header: 'Defined by',
          cell: ({ rule }) => (rule ? <Code>{JSON.stringify(rule)}</Code> : 'A list of people'),
        },
      ]}
    />
  );
}
