import { Button, Group } from '@mantine/core';
import { Link } from 'react-router';
import { Conflict } from '../api/versions';
import { LeaveGuard } from './leave-guard';
import { WriteNotice } from './write-notice';

interface FormFooterProps {
  submitLabel: string;
  write: { error: Error | null; isPending: boolean };
  unsaved: boolean;
  cancelTo?: string;
  /** Gives way to someone else's change, in a form that has nowhere to cancel to. */
  onDiscard?: () => void;
}

export function FormFooter({ submitLabel, write, unsaved, cancelTo, onDiscard }: FormFooterProps) {
  return (
    <>
      <WriteNotice error={write.error} onDiscard={onDiscard} />
      <Group gap="xs">
        <Button type="submit" loading={write.isPending} disabled={write.error instanceof Conflict}>
          {submitLabel}
        </Button>
        {cancelTo && (
          <Button variant="default" component={Link} to={cancelTo}>
            Cancel
          </Button>
        )}
      </Group>
      <LeaveGuard unsaved={unsaved} />
    </>
  );
}
