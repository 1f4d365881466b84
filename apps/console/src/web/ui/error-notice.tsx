import { AssayError } from '@assay/client';
import { Alert, Button, Group, List, Text } from '@mantine/core';
import { IconAlertCircle, IconAlertTriangle } from '@tabler/icons-react';

export function ErrorNotice({ error, onRetry }: { error: Error | null; onRetry?: () => unknown }) {
  if (!error) return null;
  // Someone will have to find a fault of the service in its log.
  const traceId = error instanceof AssayError && error.status >= 500 && error.problem.traceId;
  return (
    <Alert color="red" icon={<IconAlertCircle />}>
      <Group justify="space-between">
        <Text size="sm" miw={0}>
          {error.message}
          {typeof traceId === 'string' && ` (trace ${traceId})`}
        </Text>
        {onRetry && (
          <Button size="xs" variant="default" onClick={() => void onRetry()}>
            Try again
          </Button>
        )}
      </Group>
    </Alert>
  );
}

const MAX_WARNINGS = 20;

export function Warnings({ messages, title }: { messages: string[]; title?: string }) {
  if (messages.length === 0) return null;
  return (
    <Alert color="yellow" role="status" icon={<IconAlertTriangle />} title={title}>
      <List size="sm" spacing={4} listStyleType="none" p={0}>
        {messages.slice(0, MAX_WARNINGS).map((message, index) => (
          <List.Item key={index}>{message}</List.Item>
        ))}
        {messages.length > MAX_WARNINGS && (
          <List.Item>and {messages.length - MAX_WARNINGS} more</List.Item>
        )}
      </List>
    </Alert>
  );
}
