import { Button, Group, Paper, SimpleGrid, Stack, Text, Title } from '@mantine/core';
import { IconExternalLink } from '@tabler/icons-react';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { session } from '../../session/session';
import { Paged } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { PageTabs } from '../../ui/filters';
import { formatDay } from '../../ui/format';
import { Loading } from '../../ui/loaded';
import { Page } from '../../ui/page';
import { isWebUrl } from '../../ui/user-text';
import { localized } from '../localized';
import { useMadeUp } from './use-made-up';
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

function Card({ training, isMadeUp }: { training: TrainingWindow; isMadeUp: boolean }) {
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
          {isMadeUp && ', and has been made up for since'}
        </Text>
        {courseUrl &&
          isWebUrl(courseUrl) &&
          UNFINISHED.includes(state) &&
          !upcoming &&
          !isMadeUp && (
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

function OwnTraining({ done }: { done: boolean }) {
  const userId = session.person.subject;
  const state = [(done ? ['completed', 'exempt', 'closed_missed'] : UNFINISHED).join()];
  const windows = usePages(['compliance', 'own training', done], (cursor) =>
    compliance.GET('/api/v1/windows', { params: { query: { userId, state, cursor, limit: 200 } } }),
  );
  const { isPending, isMadeUp } = useMadeUp(userId, windows.data);
  const empty = <Empty title={done ? 'Nothing is completed yet' : 'You have no training to do'} />;
  return (
    <Paged pages={windows} empty={empty}>
      {(rows) => {
        if (isPending) return <Loading />;
        const shown = rows
          .filter((row) => done === (isMadeUp(row) || !UNFINISHED.includes(row.state)))
          .sort((a, b) => (done ? -1 : 1) * a.dueAt.localeCompare(b.dueAt));
        if (shown.length === 0) return empty;
        return (
          <SimpleGrid cols={{ base: 1, sm: 2, lg: 3 }}>
            {shown.map((row) => (
              <Card key={row.id} training={row} isMadeUp={isMadeUp(row)} />
            ))}
          </SimpleGrid>
        );
      }}
    </Paged>
  );
}

export function TrainingPage() {
  return (
    <Page title="My training">
      <PageTabs
        tabs={{
          'To do': <OwnTraining done={false} />,
          Done: <OwnTraining done />,
          ...(session.person.roles.includes('manager') && { 'My team': <WindowList /> }),
        }}
      />
    </Page>
  );
}
