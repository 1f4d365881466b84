import type { SyntheticEvent } from 'react';

/** Stops the event too, since React would take it from a dialog's form to the form around it. */
export const onSubmit = (submit: () => void) => (event: SyntheticEvent) => {
  event.preventDefault();
  event.stopPropagation();
  submit();
};
