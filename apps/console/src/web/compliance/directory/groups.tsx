import { type ComplianceSchemas, unwrap } from '@assay/client';
import { Code, Modal, NativeSelect, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useQuery } from '@tanstack/react-query';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { useWrite } from '../../api/use-write';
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

function GroupForm({ entry, onClose }: EntryDialogProps<ComplianceSchemas['GroupView']>) {
  const form = useForm({
    initialValues: {
      id: entry?.id ?? '',
      name: entry?.name ?? '',
      kind: entry?.rule ? 'rule' : 'members',
      members: entry?.members?.join('\n') ?? '',
      rule: toJson(entry?.rule),
    },
  });
  const { id, name, kind, members, rule } = form.values;
  const write = useWrite(
    'compliance',
    async () => {
      const ids = members
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean);
      const body =
        kind === 'rule'
          ? { name, rule: parseObject(rule, 'Rule', 'rule') }
          : { name, members: ids };
      return unwrap(compliance.PUT(`${ROUTE}/{id}`, { params: { path: { id } }, body }));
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
      <IdInput catalog="groups" isNew={!entry} {...form.getInputProps('id')} />
      <TextInput label="Name" required {...form.getInputProps('name')} />
      <NativeSelect label="Defined by" data={KINDS} {...form.getInputProps('kind')} />
      {kind === 'rule' ? (
        <JsonField
          label="Rule"
          required
          placeholder='{ "job": "nurse" }'
          {...form.getInputProps('rule')}
        />
      ) : (
        <Textarea
          label="Members"
          description="One person’s id on each line."
          maxRows={12}
          {...form.getInputProps('members')}
        />
      )}
    </FormDialog>
  );
}

/** The list does not hold a group's members, so they are read first. */
function GroupDialog({ entry, onClose }: EntryDialogProps<ComplianceSchemas['GroupSummary']>) {
  const id = entry?.id ?? '';
  const { data, error, refetch } = useQuery({
    queryKey: ['group to edit', id],
    queryFn: () => unwrap(compliance.GET(`${ROUTE}/{id}`, { params: { path: { id } } })),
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
