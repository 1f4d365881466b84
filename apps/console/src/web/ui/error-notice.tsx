import { AssayError } from '@assay/client';
import { Alert, Button, Group, List, Text } from '@mantine/core';
import { IconAlertCircle, IconAlertTriangle } from '@tabler/icons-react';
import { fieldErrorsOf } from '../api/field-errors';
import { inWords } from './format';

/** `variants.0.lastDay` becomes `Variants 1 last day`. */
const labelOf = (path: string) =>
  inWords(
    path
      .replace(/\.(\d+)/g, (_match, index) => ` ${Number(index) + 1}`)
      .replace(/\.|(?=[A-Z])/g, ' ')
      .toLowerCase(),
  );

/** A service's own sentence speaks of a request's body, which means nothing to who filled in a form. */
function inPlainWords(error: Error): string {
  const fields = error instanceof AssayError ? Object.entries(fieldErrorsOf(error)) : [];
  return (
    fields.map(([path, message]) => `${labelOf(path)}: ${message}`).join('\n') || error.message
  );
}

export function ErrorNotice({ error, onRetry }: { error: Error | null; onRetry?: () => unknown }) {
  if (!error) return null;
  // Someone will have to find a fault of the service in its log.
  const traceId = error instanceof AssayError && error.status >= 500 && error.problem.traceId;
  return (
    <Alert color="red" icon={<IconAlertCircle />}>
      <Group justify="space-between">
        <Text size="sm" miw={0} style={{ whiteSpace: 'pre-line' }}>
          {inPlainWords(error)}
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
