import { unwrap } from '@assay/client';
import { Group, Textarea, TextInput } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { compliance } from '../../api/clients';
import { useWrite } from '../../api/use-write';
import { type Editable, useEdit } from '../../api/versions';
import { DialogButton, FormDialog } from '../../ui/form-dialog';
import { formatDay, fromLocalInput } from '../../ui/format';
import { localized } from '../localized';
import { STATES, type TrainingWindow, UNFINISHED } from './window';

interface DialogProps {
  of: TrainingWindow;
  onClose: () => void;
}

const describe = ({ userName, userId, assignmentTitle, lastDay }: TrainingWindow) =>
  `${userName ?? userId} has until ${formatDay(lastDay)} for ${localized(assignmentTitle)}.`;
const REASON = { label: 'Reason', description: 'Kept in the audit trail.', required: true };

const WINDOW: Editable<TrainingWindow> = {
  service: 'compliance',
  noun: 'window',
  read: ({ id }) => unwrap(compliance.GET('/api/v1/windows/{id}', { params: { path: { id } } })),
  facts: ({ state, lastDay }) => ({ State: STATES[state], 'Last day': formatDay(lastDay) }),
};

function Extend({ of, onClose }: DialogProps) {
  const [lastDay, setLastDay] = useInputState('');
  const [reason, setReason] = useInputState('');
  const write = useEdit(
    WINDOW,
    of,
    (header) =>
      unwrap(
        compliance.POST('/api/v1/windows/{id}/extend', {
          params: { path: { id: of.id }, header },
          body: { lastDay, reason },
        }),
      ),
    'Deadline extended',
  );
  return (
    <FormDialog title="Extend the deadline" submitLabel="Extend" write={write} onClose={onClose}>
      {describe(of)}
      <TextInput
        label="New last day"
        type="date"
        required
        data-autofocus
        value={lastDay}
        onChange={setLastDay}
      />
      <Textarea {...REASON} value={reason} onChange={setReason} />
    </FormDialog>
  );
}

function Exempt({ of, onClose }: DialogProps) {
  const [reason, setReason] = useInputState('');
  const write = useEdit(
    WINDOW,
    of,
    (header) =>
      unwrap(
        compliance.POST('/api/v1/windows/{id}/exempt', {
          params: { path: { id: of.id }, header },
          body: { reason },
        }),
      ),
    'Exempted',
  );
  return (
    <FormDialog
      title="Exempt from this window"
      submitLabel="Exempt"
      write={write}
      onClose={onClose}
    >
      {describe(of)} An exempt window does not count towards the rate.
      <Textarea {...REASON} data-autofocus value={reason} onChange={setReason} />
    </FormDialog>
  );
}

function Complete({ of, onClose }: DialogProps) {
  const [when, setWhen] = useInputState('');
  const body = { userId: of.userId, courseId: of.courseId, completedAt: fromLocalInput(when) };
  const write = useWrite(
    'compliance',
    () => unwrap(compliance.POST('/api/v1/completions', { body })),
    'Completion recorded',
  );
  return (
    <FormDialog title="Record a completion" submitLabel="Record" write={write} onClose={onClose}>
      {describe(of)} A completion counts for the window in whose time it falls.
      <TextInput
        label="Completed at"
        description="Leave it empty for now."
        type="datetime-local"
        data-autofocus
        value={when}
        onChange={setWhen}
      />
    </FormDialog>
  );
}

export function WindowActions({ of }: Pick<DialogProps, 'of'>) {
  if (!UNFINISHED.includes(of.state)) return null;
  const dialogs = { ...(!of.upcoming && { Complete }), Extend, Exempt };
  return (
    <Group gap={6} justify="flex-end" wrap="nowrap">
      {Object.entries(dialogs).map(([label, Dialog]) => (
        <DialogButton
          key={label}
          label={label}
          size="xs"
          dialog={(close) => <Dialog of={of} onClose={close} />}
        />
      ))}
    </Group>
  );
}
