import { Drawer, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { useFocusReturn } from './form-dialog';

interface SideSheetProps {
  title: string;
  /** Then a stray click or key does not close it. */
  unsaved?: boolean;
  onClose: () => void;
  children: ReactNode;
}

/** The details of one row, beside its list. */
export function SideSheet({ title, unsaved, onClose, children }: SideSheetProps) {
  useFocusReturn();
  return (
    <Drawer
      opened
      title={title}
      onClose={onClose}
      closeOnClickOutside={!unsaved}
      closeOnEscape={!unsaved}
    >
      <Stack>{children}</Stack>
    </Drawer>
  );
}
