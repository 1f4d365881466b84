import { Anchor, Box, Group, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'react-router';

interface PageProps {
  title: string;
  badge?: ReactNode;
  description?: ReactNode;
  parent?: { label: string; to: string };
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, badge, description, parent, actions, children }: PageProps) {
  useDocumentTitle(`${title} · Assay`);
  return (
    <Stack maw={1320} mx="auto" gap="lg">
      <Group justify="space-between" align="flex-end">
        <Box miw={0} flex="1 1 18rem">
          {parent && (
            <Anchor component={Link} to={parent.to} size="sm">
              ← <bdi>{parent.label}</bdi>
            </Anchor>
          )}
          <Group gap="sm">
            <Title order={1} dir="auto" maw="100%">
              {title}
            </Title>
            {badge}
          </Group>
          {description && (
            <Text c="dimmed" size="sm" mt={2}>
              <bdi>{description}</bdi>
            </Text>
          )}
        </Box>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}
