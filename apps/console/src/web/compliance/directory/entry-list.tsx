import { Group, TextInput, type TextInputProps } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Pages } from '../../api/use-pages';
import { session } from '../../session/session';
import { type Column, PagedTable } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { DialogButton } from '../../ui/form-dialog';
import { inWords } from '../../ui/format';
import { type CatalogName, useCatalog } from '../catalogs';

export interface EntryDialogProps<Entry> {
  /** None, to add one. */
  entry?: Entry;
  onClose: () => void;
}

interface EntryListProps<Entry> {
  noun: string;
  pages: Pages<Entry>;
  columns: Column<Entry>[];
  Dialog: (props: EntryDialogProps<Entry>) => ReactNode;
}

/** One of the directory's short lists, with a dialog that adds to it and edits it. */
export function EntryList<Entry extends { id: string }>({
  noun,
  pages,
  columns,
  Dialog,
}: EntryListProps<Entry>) {
  const mayEdit = session.may('compliance_admin');
  const edit: Column<Entry> = {
    header: 'Actions',
    kind: 'actions',
    cell: (entry) => (
      <DialogButton
        label="Edit"
        size="xs"
        dialog={(close) => <Dialog entry={entry} onClose={close} />}
      />
    ),
  };
  return (
    <>
      {mayEdit && (
        <Group>
          <DialogButton label={`New ${noun}`} dialog={(close) => <Dialog onClose={close} />} />
        </Group>
      )}
      <PagedTable
        label={inWords(`${noun}s`)}
        pages={pages}
        rowKey={({ id }) => id}
        empty={<Empty title={`No ${noun}s yet`} />}
        columns={mayEdit ? [...columns, edit] : columns}
      />
    </>
  );
}

/** The API creates and replaces by one call, so a new entry under a used id would replace the old. */
export function IdInput({
  catalog,
  isNew,
  ...input
}: TextInputProps & { catalog: CatalogName; isNew: boolean }) {
  const { entries } = useCatalog(catalog);
  const isTaken = isNew && entries.some(({ id }) => id === input.value);
  return (
    <TextInput
      label="Id"
      required
      disabled={!isNew}
      data-autofocus={isNew || undefined}
      ref={(element) => element?.setCustomValidity(isTaken ? 'This id is in use.' : '')}
      {...input}
    />
  );
}
