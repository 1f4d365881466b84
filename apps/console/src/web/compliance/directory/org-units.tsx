import { type ComplianceSchemas, unwrap } from '@assay/client';
import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { useWrite } from '../../api/use-write';
import { Name } from '../../ui/cells';
import { FormDialog } from '../../ui/form-dialog';
import { useCatalog } from '../catalogs';
import { CatalogPicker } from '../pickers';
import { type EntryDialogProps, EntryList, IdInput } from './entry-list';

const ROUTE = '/api/v1/directory/org-units';

function OrgUnitDialog({ entry, onClose }: EntryDialogProps<ComplianceSchemas['OrgUnitView']>) {
  const form = useForm({
    initialValues: {
      id: entry?.id ?? '',
      name: entry?.name ?? '',
      parentId: entry?.parentId ?? null,
    },
  });
  const { id, ...body } = form.values;
  const write = useWrite(
    'compliance',
    () => unwrap(compliance.PUT(`${ROUTE}/{id}`, { params: { path: { id } }, body })),
    'Org unit saved',
  );
  return (
    <FormDialog
      title={entry ? 'Edit org unit' : 'New org unit'}
      submitLabel="Save"
      write={write}
      onClose={onClose}
    >
      <IdInput
        catalog="org units"
        isNew={!entry}
        description="As the HR export has it."
        {...form.getInputProps('id')}
      />
      <TextInput label="Name" required {...form.getInputProps('name')} />
      <CatalogPicker catalog="org units" label="Part of" {...form.getInputProps('parentId')} />
    </FormDialog>
  );
}

export function OrgUnits() {
  const units = usePages(['compliance', 'org units'], (cursor) =>
    compliance.GET(ROUTE, { params: { query: { cursor } } }),
  );
  const { nameOf } = useCatalog('org units');
  return (
    <EntryList
      noun="org unit"
      pages={units}
      Dialog={OrgUnitDialog}
      columns={[
        { header: 'Org unit', cell: ({ id, name }) => <Name note={name && id}>{name ?? id}</Name> },
        { header: 'Part of', cell: ({ parentId }) => parentId && nameOf(parentId) },
      ]}
    />
  );
}
