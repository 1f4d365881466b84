import type { UseMutationResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { DialogButton, FormDialog } from './form-dialog';
import { inWords } from './format';

interface TransitionButtonProps<Result> {
  verb: string;
  subject: string;
  write: UseMutationResult<Result, Error, void>;
  primary: boolean;
  /** It cannot be undone. */
  final: boolean;
  /** What will happen. */
  children: ReactNode;
}

/** A change of state that reaches many people, so it says what it does and asks first. */
export function TransitionButton<Result>({
  verb,
  subject,
  write,
  primary,
  final,
  children,
}: TransitionButtonProps<Result>) {
  const label = inWords(verb);
  return (
    <DialogButton
      label={label}
      variant={primary ? 'filled' : 'default'}
      dialog={(close) => (
        <FormDialog
          title={`${label} ${subject}?`}
          submitLabel={label}
          destructive={final}
          write={write}
          onClose={close}
        >
          {children}
        </FormDialog>
      )}
    />
  );
}
