import { Box, Paper, Text } from '@mantine/core';
import { assignment } from '../api/clients';
import { usePages } from '../api/use-pages';
import { History } from '../ui/history';
import { toJson } from '../ui/json';
import { TextDiff } from '../ui/text-diff';

const asText = (value: unknown) => (typeof value === 'string' ? value : toJson(value));

export function Changes({ name }: { name: string }) {
  const history = usePages(['assignment', 'history', name], (cursor) =>
    assignment.GET('/api/v1/experiments/{name}/history', {
      params: { path: { name }, query: { cursor } },
    }),
  );
  return (
    <Paper p="lg">
      <History pages={history}>
        {({ action, reason, changes }) => (
          <>
            {reason && <Text size="sm">{reason}</Text>}
            {action === 'updated' &&
              changes.map(({ field, from, to }) => (
                <Box key={field} mb="xs">
                  <Text size="xs" ff="monospace">
                    {field}
                  </Text>
                  <TextDiff from={asText(from)} to={asText(to)} />
                </Box>
              ))}
          </>
        )}
      </History>
    </Paper>
  );
}
