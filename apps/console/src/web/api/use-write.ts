import { notifications } from '@mantine/notifications';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import type { Service } from '../../config';
import { queryClient } from './query-client';

/** One at a time, so that quick work does not pile them up over the page. */
let lastNotice: string | undefined;

/** A change in a service: says so when it is done, and reads again what is shown of that service. */
export function useWrite<Result, Input = void>(
  service: Service,
  write: (input: Input) => Promise<Result>,
  done?: string,
): UseMutationResult<Result, Error, Input> {
  return useMutation({
    mutationFn: write,
    onSuccess() {
      if (done) {
        if (lastNotice) notifications.hide(lastNotice);
        lastNotice = notifications.show({ message: done, color: 'teal', role: 'status' });
      }
      void queryClient.invalidateQueries({ queryKey: [service] });
    },
  });
}
