import { Skeleton, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { ErrorNotice } from './error-notice';

export function Loading() {
  return (
    <Stack role="status" aria-label="Loading" gap="xs">
      <Skeleton height={36} />
      <Skeleton height={120} />
    </Stack>
  );
}

interface LoadedProps<Data> {
  query: {
    data: Data | undefined;
    error: Error | null;
    refetch: () => unknown;
    isFetchedAfterMount: boolean;
  };
  /** Waits for a read of its own, as a form must: it would go on from what was cached. */
  fresh?: boolean;
  children: (data: Data) => ReactNode;
}

/** What has been read stays when a later read fails, and with it whatever is being typed there. */
export function Loaded<Data>({ query, fresh, children }: LoadedProps<Data>) {
  const { error, refetch } = query;
  const data = fresh && !query.isFetchedAfterMount ? undefined : query.data;
  return (
    <>
      <ErrorNotice error={error} onRetry={refetch} />
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
