import { Button, type ButtonProps, Group, Modal, Stack } from '@mantine/core';
import type { UseMutationResult } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Conflict, Taken } from '../api/versions';
import { onSubmit } from './on-submit';
import { WriteNotice } from './write-notice';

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
  const form = useRef<HTMLFormElement>(null);
  const isTaken = write.error instanceof Taken;
  useEffect(() => {
    if (isTaken) form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus();
  }, [isTaken]);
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
      <form ref={form} onSubmit={onSubmit(submit)} onChange={() => isTaken && write.reset()}>
        <Stack fz="sm">
          {children}
          <WriteNotice error={write.error} verb={submitLabel} />
          <Group justify="flex-end" gap="xs">
            <Button variant="default" onClick={close}>
              Cancel
            </Button>
            <Button
              type="submit"
              color={destructive ? 'red.9' : undefined}
              loading={write.isPending}
              disabled={write.error instanceof Conflict}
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
