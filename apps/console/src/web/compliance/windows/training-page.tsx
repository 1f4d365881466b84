import { Button, Group, Paper, SimpleGrid, Stack, Text, Title } from '@mantine/core';
import { IconExternalLink } from '@tabler/icons-react';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { session } from '../../session/session';
import { Paged } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { PageTabs } from '../../ui/filters';
import { formatDay } from '../../ui/format';
import { Page } from '../../ui/page';
import { isWebUrl } from '../../ui/user-text';
import { localized } from '../localized';
import { type TrainingWindow, UNFINISHED, WindowStatus } from './window';
import { WindowList } from './window-list';

function timing({
  state,
  upcoming,
  occurrenceStart,
  lastDay,
  completedAt,
  timeZone,
}: TrainingWindow): string {
  if (completedAt) return `Completed on ${formatDay(completedAt, timeZone)}`;
  if (state !== 'open' && state !== 'in_progress') return `Was due by ${formatDay(lastDay)}`;
  return `${upcoming ? `Opens on ${formatDay(occurrenceStart)}. ` : ''}Finish by ${formatDay(lastDay)}`;
}

function Card(training: TrainingWindow) {
  const { assignmentTitle, courseUrl, state, upcoming } = training;
  return (
    <Paper component="article" p="md">
      <Stack gap="xs" h="100%" align="flex-start">
        <Group justify="space-between" align="flex-start" wrap="nowrap" w="100%">
          <Title order={2} dir="auto" miw={0}>
            {localized(assignmentTitle)}
          </Title>
          <WindowStatus {...training} />
        </Group>
        <Text size="sm" c="dimmed">
          {timing(training)}
        </Text>
        {courseUrl && isWebUrl(courseUrl) && UNFINISHED.includes(state) && !upcoming && (
          <Button
            component="a"
            href={courseUrl}
            target="_blank"
            rel="noreferrer"
            mt="auto"
            rightSection={<IconExternalLink size={16} />}
          >
            Open the course
          </Button>
        )}
      </Stack>
    </Paper>
  );
}

function OwnTraining({ states, empty }: { states: string[]; empty: string }) {
  const userId = session.person.subject;
  const windows = usePages(['compliance', 'own training', states], (cursor) =>
    compliance.GET('/api/v1/windows', {
      params: { query: { userId, state: [states.join()], cursor } },
    }),
  );
  return (
    <Paged pages={windows} empty={<Empty title={empty} />}>
      {(rows) => (
        <SimpleGrid cols={{ base: 1, sm: 2, lg: 3 }}>
          {rows
            .toSorted((a, b) => a.dueAt.localeCompare(b.dueAt))
            .map((row) => (
              <Card key={row.id} {...row} />
            ))}
        </SimpleGrid>
      )}
    </Paged>
  );
}

export function TrainingPage() {
  return (
    <Page title="My training">
      <PageTabs
        tabs={{
          'To do': <OwnTraining states={UNFINISHED} empty="You have no training to do" />,
          Done: <OwnTraining states={['completed', 'exempt']} empty="Nothing is completed yet" />,
          ...(session.person.roles.includes('manager') && { 'My team': <WindowList /> }),
        }}
      />
    </Page>
  );
}
