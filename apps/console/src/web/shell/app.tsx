import { Center, Loader } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, useSyncExternalStore } from 'react';
import { createBrowserRouter } from 'react-router';
import { RouterProvider } from 'react-router/dom';
import { session } from '../session/session';
import { ErrorNotice } from '../ui/error-notice';
import { routes } from './routes';
import { SignInAgain, SignInPage } from './sign-in';

/** Mounted after the session has started, which may have changed the address. */
function Pages() {
  const [router] = useState(() => createBrowserRouter(routes));
  return <RouterProvider router={router} />;
}

export function App() {
  const { person, expired } = useSyncExternalStore(session.subscribe, session.snapshot);
  const start = useQuery({
    queryKey: ['session'],
    queryFn: () => session.start(),
    staleTime: 'static',
  });

  if (!start.isSuccess) {
    return (
      <Center component="main" h="100dvh">
        {start.isError ? (
          <ErrorNotice error={start.error} onRetry={start.refetch} />
        ) : (
          <Loader role="status" aria-label="Loading" />
        )}
      </Center>
    );
  }
  if (!person) return <SignInPage />;
  return (
    <>
      <Pages />
      {expired && <SignInAgain />}
    </>
  );
}
