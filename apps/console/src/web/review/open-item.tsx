import { Button, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { queryClient } from '../api/query-client';
import { DatasetProgress } from '../datasets/dataset-progress';
import { datasetQuery } from '../datasets/datasets';
import { Fields, Sources } from '../items/conversation';
import { type ItemRef, itemQuery, keyOf, readItem } from '../items/items';
import { session } from '../session/session';
import { ErrorNotice } from '../ui/error-notice';
import { formatCount } from '../ui/format';
import { Loaded } from '../ui/loaded';
import { Panel } from '../ui/panel';
import { UserText } from '../ui/user-text';
import { Editor } from './editor';
import { QueueList } from './queue-list';
import classes from './review.module.css';
import type { Queue } from './use-queue';

/** The item as it was when it opened: from then on the editor's draft keeps track of it. */
function useOpened(ref: ItemRef, queue: Queue) {
  return useQuery({
    queryKey: ['opened', keyOf(ref)],
    queryFn: () => readItem(ref),
    initialData() {
      const atHand = queryClient.getQueryData(itemQuery(ref).queryKey);
      const held = queue.items.find((each) => keyOf(each) === keyOf(ref));
      return atHand?.etag === held?.etag ? atHand : undefined;
    },
    staleTime: 'static',
    gcTime: 0,
  });
}

export function OpenItem({ current, queue }: { current: ItemRef; queue: Queue }) {
  const opened = useOpened(current, queue);
  const dataset = useQuery(datasetQuery(current.dataset));
  const { refs = [], metadata = {} } = opened.data ?? {};
  const own = dataset.data?.reviewers.find(({ userId }) => userId === session.person.subject);

  return (
    <div className={classes.desk}>
      <Stack className={classes.work}>
        <Loaded query={opened}>
          {(item) => (
            <Editor
              key={keyOf(item)}
              item={item}
              rubric={dataset.data?.rubric ?? []}
              queue={queue}
            />
          )}
        </Loaded>
        {opened.isError && (
          <Button variant="default" w="fit-content" onClick={() => queue.finish(current)}>
            Move on
          </Button>
        )}
      </Stack>
      <Stack className={classes.context}>
        {!opened.isError && <ErrorNotice error={dataset.error} onRetry={dataset.refetch} />}
        {dataset.data?.instructions && (
          <Panel title="Instructions">
            <UserText size="sm">{dataset.data.instructions}</UserText>
          </Panel>
        )}
        {refs.length > 0 && (
          <Panel title="Sources">
            <Sources refs={refs} />
          </Panel>
        )}
        {Object.keys(metadata).length > 0 && (
          <Panel title="Details">
            <div>
              <Fields of={metadata} />
            </div>
          </Panel>
        )}
      </Stack>
      <Stack className={classes.queue}>
        {dataset.data && (
          <Panel title="Progress" description={<bdi>{current.dataset}</bdi>}>
            <DatasetProgress counts={dataset.data.counts} />
            <Text size="xs" c="dimmed" mt={-8}>
              You approved {formatCount(own?.approved ?? 0)}
              {own && own.blindReviews > 0 && ` · Blind reviews: ${formatCount(own.blindReviews)}`}
            </Text>
          </Panel>
        )}
        <QueueList queue={queue} />
      </Stack>
    </div>
  );
}
