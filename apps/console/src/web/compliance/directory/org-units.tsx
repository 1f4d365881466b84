import { type ComplianceSchemas, unwrap } from '@assay/client';
import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useState } from 'react';
import { changedFields } from '../../api/changed-fields';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { type Editable, useEdit } from '../../api/versions';
import { Name } from '../../ui/cells';
import { FormDialog } from '../../ui/form-dialog';
import { useCatalog } from '../catalogs';
import { CatalogPicker } from '../pickers';
import { type EntryDialogProps, EntryList, IdInput } from './entry-list';

const ROUTE = '/api/v1/directory/org-units';

type OrgUnit = ComplianceSchemas['OrgUnitView'];

const ORG_UNIT: Editable<OrgUnit> = {
  service: 'compliance',
  noun: 'org unit',
  read: ({ id }) => unwrap(compliance.GET(`${ROUTE}/{id}`, { params: { path: { id } } })),
  facts: ({ name, parentId }) => ({ Name: name, 'Part of': parentId }),
};

const valuesOf = (unit?: OrgUnit) => ({
  id: unit?.id ?? '',
  name: unit?.name ?? '',
  parentId: unit?.parentId ?? null,
});

function OrgUnitDialog({ entry, onClose }: EntryDialogProps<OrgUnit>) {
  const [initialValues] = useState(() => valuesOf(entry));
  const form = useForm({ initialValues });
  const write = useEdit(
    ORG_UNIT,
    entry,
    (header, base) => {
      const { id, ...body } = { ...valuesOf(base), ...changedFields(initialValues, form.values) };
      return unwrap(compliance.PUT(`${ROUTE}/{id}`, { params: { path: { id }, header }, body }));
    },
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
        refusal={write.error}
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
