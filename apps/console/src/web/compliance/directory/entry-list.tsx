import { Group, TextInput, type TextInputProps } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Pages } from '../../api/use-pages';
import { takenMessage } from '../../api/versions';
import { session } from '../../session/session';
import { type Column, PagedTable } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { DialogButton } from '../../ui/form-dialog';
import { inWords } from '../../ui/format';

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

export function IdInput({
  isNew,
  refusal,
  ...input
}: TextInputProps & { isNew: boolean; refusal: Error | null }) {
  return (
    <TextInput
      label="Id"
      required
      disabled={!isNew}
      data-autofocus={isNew || undefined}
      {...input}
      error={takenMessage(refusal)}
    />
  );
}
