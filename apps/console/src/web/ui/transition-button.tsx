import type { ReactNode } from 'react';
import { type Editable, type Precondition, useEdit, type Versioned } from '../api/versions';
import { DialogButton, FormDialog } from './form-dialog';
import { inWords } from './format';

interface TransitionProps<Thing> {
  verb: string;
  subject: string;
  kind: Editable<Thing>;
  shown: Thing;
  send: (header: Precondition) => Promise<Thing>;
  /** It cannot be undone. */
  final: boolean;
  /** What will happen. */
  children: ReactNode;
}

/** Apart from its button, so that it acts on the version that was shown when that was pressed. */
function Question<Thing extends Versioned>({
  verb,
  subject,
  kind,
  shown,
  send,
  final,
  children,
  onClose,
}: TransitionProps<Thing> & { onClose: () => void }) {
  const label = inWords(verb);
  const write = useEdit(kind, shown, send);
  return (
    <FormDialog
      title={`${label} ${subject}?`}
      submitLabel={label}
      destructive={final}
      write={write}
      onClose={onClose}
    >
      {children}
    </FormDialog>
  );
}

/** A change of state that reaches many people, so it says what it does and asks first. */
export function TransitionButton<Thing extends Versioned>({
  primary,
  ...transition
}: TransitionProps<Thing> & { primary: boolean }) {
  return (
    <DialogButton
      label={inWords(transition.verb)}
      variant={primary ? 'filled' : 'default'}
      dialog={(close) => <Question {...transition} onClose={close} />}
    />
  );
}
