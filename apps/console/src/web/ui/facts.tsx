import { Box, Paper, SimpleGrid, Text } from '@mantine/core';
import type { ReactNode } from 'react';

/** Named values. Those that are empty are left out. */
export function Facts({
  facts,
  columns = 3,
}: {
  facts: Record<string, ReactNode>;
  columns?: number;
}) {
  return (
    <SimpleGrid component="dl" m={0} cols={{ base: 1, xs: columns }} verticalSpacing="sm">
      {Object.entries(facts).map(
        ([name, value]) =>
          value != null &&
          value !== '' && (
            <Box key={name} miw={0}>
              <Text component="dt" size="xs" c="dimmed">
                {name}
              </Text>
              <Text component="dd" size="sm">
                <bdi>{value}</bdi>
              </Text>
            </Box>
          ),
      )}
    </SimpleGrid>
  );
}

export function Figures({ figures }: { figures: Record<string, string> }) {
  const entries = Object.entries(figures);
  return (
    <SimpleGrid component="dl" m={0} cols={{ base: 2, xs: 3, md: entries.length }} spacing="sm">
      {entries.map(([name, value]) => (
        <Paper key={name} px="md" py="sm">
          <Text component="dt" size="xs" c="dimmed" fw={500}>
            {name}
          </Text>
          <Text component="dd" fz={24} fw={650}>
            {value}
          </Text>
        </Paper>
      ))}
    </SimpleGrid>
  );
}
