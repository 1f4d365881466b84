import { Button, Group } from '@mantine/core';
import { Link } from 'react-router';
import { ErrorNotice } from './error-notice';
import { LeaveGuard } from './leave-guard';

interface FormFooterProps {
  submitLabel: string;
  write: { error: Error | null; isPending: boolean };
  unsaved: boolean;
  cancelTo?: string;
}

export function FormFooter({ submitLabel, write, unsaved, cancelTo }: FormFooterProps) {
  return (
    <>
      <ErrorNotice error={write.error} />
      <Group gap="xs">
        <Button type="submit" loading={write.isPending}>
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
