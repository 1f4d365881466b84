import { Alert, Box, Button, Group, Stack, Text } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import { useEffect, useRef } from 'react';
import { Conflict, Taken } from '../api/versions';
import { ErrorNotice } from './error-notice';
import { UserText } from './user-text';

interface WriteNoticeProps<Refusal> {
  error: Refusal;
  /** For a form that does something other than save. */
  verb?: string;
  /** For a form that has no Cancel. */
  onDiscard?: () => void;
}

function describe(value: unknown): string {
  if (value === null || value === '') return 'None';
  return typeof value === 'string' ? value : 'Changed';
}

function ConflictNotice({ error, verb = 'Save', onDiscard }: WriteNoticeProps<Conflict>) {
  const notice = useRef<HTMLDivElement>(null);
  // It appears above the button that was pressed, which may be off the screen after Enter.
  useEffect(() => notice.current?.focus(), [error]);
  const changes = Object.entries(error.changes);
  return (
    <Alert
      ref={notice}
      tabIndex={-1}
      color="yellow"
      icon={<IconAlertTriangle />}
      title={error.message}
    >
      <Stack gap="sm">
        <Text size="sm">
          {verb === 'Save'
            ? 'Your changes are still here, but not saved. If you save anyway, theirs are kept except where you edited the same field.'
            : 'Nothing has been done yet. Check that you still want to go ahead.'}
        </Text>
        {changes.length > 0 && (
          <Stack component="dl" gap={6} m={0} p="sm" bdrs="sm" bg="var(--mantine-color-body)">
            {changes.map(([label, value]) => (
              <Box key={label}>
                <Text component="dt" size="xs" c="dimmed">
                  {label}, in their version
                </Text>
                <Box component="dd" m={0}>
                  <UserText size="sm" lineClamp={6}>
                    {describe(value)}
                  </UserText>
                </Box>
              </Box>
            ))}
          </Stack>
        )}
        <Group gap="xs">
          {/* As a submit button it would be the form's first, which Enter in any field presses. */}
          <Button
            size="xs"
            variant="default"
            onClick={({ currentTarget }) => {
              error.accept();
              currentTarget.form?.requestSubmit();
            }}
          >
            {verb} anyway
          </Button>
          {onDiscard && (
            <Button size="xs" variant="default" onClick={onDiscard}>
              Discard my changes
            </Button>
          )}
        </Group>
      </Stack>
    </Alert>
  );
}

/** Why a form's write was refused. It belongs inside that form, which it may submit again. */
export function WriteNotice({ error, ...conflict }: WriteNoticeProps<Error | null>) {
  if (error instanceof Taken) return null;
  if (error instanceof Conflict) return <ConflictNotice error={error} {...conflict} />;
  return <ErrorNotice error={error} />;
}
