import { Stack, Text } from '@mantine/core';
import { formatCount } from '../ui/format';
import { ShareBar } from '../ui/share-bar';
import type { Dataset } from './datasets';

export function DatasetProgress({ counts: { total, approved, deleted } }: Pick<Dataset, 'counts'>) {
  return (
    <Stack gap={6}>
      <ShareBar counts={{ approved }} total={total - deleted} />
      <Text size="xs" c="dimmed">
        {formatCount(approved)} of {formatCount(total - deleted)} approved
      </Text>
    </Stack>
  );
}
