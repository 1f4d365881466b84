import { Button, type ButtonProps, Group, Modal, Stack } from '@mantine/core';
import type { UseMutationResult } from '@tanstack/react-query';
import { type ReactNode, useEffect, useState } from 'react';
import { ErrorNotice } from './error-notice';
import { onSubmit } from './on-submit';

interface FormDialogProps<Result> {
  title: string;
  submitLabel: string;
  destructive?: boolean;
  /** For a question whose answer is shown in the dialog. */
  staysOpen?: boolean;
  write: UseMutationResult<Result, Error, void>;
  onClose: () => void;
  onDone?: (result: Result) => unknown;
  children: ReactNode;
}

/** For a dialog that is unmounted to close it, which Mantine's own return of focus does not see. */
export function useFocusReturn(): void {
  const [opener] = useState(() => document.activeElement as HTMLElement | null);
  useEffect(() => () => opener?.focus(), [opener]);
}

/** Closes when its write succeeds. After a refusal it stays, with the reason and what was typed. */
export function FormDialog<Result>({
  title,
  submitLabel,
  destructive,
  staysOpen,
  write,
  onClose,
  onDone,
  children,
}: FormDialogProps<Result>) {
  useFocusReturn();
  const close = () => {
    write.reset();
    onClose();
  };
  const submit = () =>
    write.mutate(undefined, {
      onSuccess(result) {
        if (!staysOpen) onClose();
        onDone?.(result);
      },
    });
  return (
    <Modal opened title={title} onClose={close} closeOnClickOutside={false}>
      <form onSubmit={onSubmit(submit)}>
        <Stack fz="sm">
          {children}
          <ErrorNotice error={write.error} />
          <Group justify="flex-end" gap="xs">
            <Button variant="default" onClick={close}>
              Cancel
            </Button>
            <Button
              type="submit"
              color={destructive ? 'red.9' : undefined}
              loading={write.isPending}
            >
              {submitLabel}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

interface DialogButtonProps extends ButtonProps {
  label: string;
  dialog: (close: () => void) => ReactNode;
}

export function DialogButton({ label, dialog, ...button }: DialogButtonProps) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button variant="default" onClick={() => setOpen(true)} {...button}>
        {label}
      </Button>
      {isOpen && dialog(() => setOpen(false))}
    </>
  );
}
