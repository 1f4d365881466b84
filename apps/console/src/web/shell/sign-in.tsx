import {
  Alert,
  Button,
  Center,
  Code,
  Modal,
  Paper,
  Stack,
  Text,
  TextInput,
  Title,
} from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useState, useSyncExternalStore } from 'react';
import { queryClient } from '../api/query-client';
import { GivenToken } from '../session/given-token';
import { session } from '../session/session';
import { onSubmit } from '../ui/on-submit';
import { Brand } from './brand';

function SignInForm() {
  const { problem, expired } = useSyncExternalStore(session.subscribe, session.snapshot);
  const [token, setToken] = useState('');
  const { credentials } = session;
  const signIn = useMutation({
    mutationFn: () =>
      session.signIn(() => {
        if (credentials instanceof GivenToken) credentials.keep(token.trim());
        else return expired ? credentials.signInWithoutLeaving() : credentials.signIn();
      }),
    onSuccess: () => void queryClient.invalidateQueries(),
  });

  return (
    <form onSubmit={onSubmit(signIn.mutate)}>
      <Stack>
        {problem && <Alert color="red">{problem}</Alert>}
        {credentials instanceof GivenToken ? (
          <>
            <Text size="sm" c="dimmed">
              Open the link that <Code>assay start</Code> printed, or paste a token from{' '}
              <Code>assay token</Code>.
            </Text>
            <TextInput
              label="Access token"
              type="password"
              autoComplete="off"
              required
              data-autofocus
              value={token}
              onChange={(event) => setToken(event.target.value)}
            />
          </>
        ) : (
          <Text size="sm" c="dimmed">
            Use your organization’s account.
          </Text>
        )}
        <Button type="submit" loading={signIn.isPending}>
          Sign in
        </Button>
      </Stack>
    </form>
  );
}

export function SignInPage() {
  return (
    <Center component="main" mih="100dvh" p="md">
      <Paper p="xl" w={400} shadow="sm">
        <Stack>
          <Brand />
          <Title order={1}>Sign in</Title>
          <SignInForm />
        </Stack>
      </Paper>
    </Center>
  );
}

export function SignInAgain() {
  return (
    <Modal
      opened
      onClose={() => undefined}
      withCloseButton={false}
      title="Sign in again"
      zIndex={500}
    >
      <Stack>
        <Text size="sm">
          The services do not accept your token, most likely because it has expired. What you have
          typed is still here.
        </Text>
        <SignInForm />
        <Button variant="subtle" onClick={() => void session.credentials.signOut()}>
          Sign out
        </Button>
      </Stack>
    </Modal>
  );
}
