import { ActionIcon, Button, Group } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconTrash } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { MouseEvent } from 'react';
import { FormDialog } from '../ui/form-dialog';
import type { Verdict } from './draft';
import classes from './review.module.css';
import { withKey } from './shortcuts';

interface VerdictBarProps {
  disabled: boolean;
  /** The verdict that is on its way. */
  pending?: Verdict;
  onDecide: (verdict: Verdict) => Promise<void>;
  onNext?: () => void;
}

export function VerdictBar({ disabled, pending, onDecide, onNext }: VerdictBarProps) {
  const [asksToDelete, deletion] = useDisclosure();
  const remove = useMutation({ mutationFn: () => onDecide('delete') });
  const decides = (verdict: 'approve' | 'skip') => ({
    ...withKey(verdict),
    disabled,
    loading: pending === verdict,
    onClick({ detail: clicks }: MouseEvent) {
      // The second half of a double click would land on the next item.
      if (clicks < 2) void onDecide(verdict);
    },
  });

  return (
    <Group gap="xs" className={classes.actions}>
      <Button {...decides('approve')}>Approve</Button>
      <Button variant="default" {...decides('skip')}>
        Skip
      </Button>
      <Button variant="default" me="auto" disabled={!onNext} onClick={onNext} {...withKey('next')}>
        Next
      </Button>
      <ActionIcon
        variant="default"
        size={36}
        aria-label="Delete"
        title="Delete"
        disabled={disabled}
        onClick={deletion.open}
      >
        <IconTrash size={16} />
      </ActionIcon>
      {asksToDelete && (
        <FormDialog
          title="Delete this item?"
          submitLabel="Delete"
          destructive
          write={remove}
          onClose={deletion.close}
        >
          It will be in no export. Only a curator can bring it back.
        </FormDialog>
      )}
    </Group>
  );
}
