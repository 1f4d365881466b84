import type { FormErrors } from '@mantine/form';
import type { UseMutationResult } from '@tanstack/react-query';
import { useNavigate } from 'react-router';
import { fieldErrorsOf } from '../api/field-errors';
import { onSubmit } from './on-submit';

/** Submits a page's form: on to what was saved, or to the first field that the service refused. */
export function useSave<Result>(
  form: { setErrors: (errors: FormErrors) => void },
  write: UseMutationResult<Result, Error, void>,
  pathOf: (saved: Result) => string,
) {
  const navigate = useNavigate();
  return onSubmit(() =>
    write.mutate(undefined, {
      onSuccess: (saved) => void navigate(pathOf(saved), { state: { saved } }),
      onError(error) {
        form.setErrors(fieldErrorsOf(error));
        requestAnimationFrame(() =>
          document.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(),
        );
      },
    }),
  );
}
