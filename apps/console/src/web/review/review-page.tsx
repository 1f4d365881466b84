import { Button, NativeSelect } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { groundTruth } from '../api/clients';
import { allPages } from '../api/use-pages';
import { formatCount } from '../ui/format';
import { Loaded } from '../ui/loaded';
import { Page } from '../ui/page';
import { Claim } from './claim';
import { OpenItem } from './open-item';
import { ShortcutHelp, useShortcuts, withKey } from './shortcuts';
import { type Queue, useQueue } from './use-queue';

const PAST_TENSE = { approve: 'Approved', skip: 'Skipped', delete: 'Deleted' };

function lastDeed({ decided }: Queue): string {
  const last = decided.at(-1);
  if (!last) return 'Correct each answer, then approve it.';
  return `${PAST_TENSE[last.verdict]} ${last.id}. That makes ${formatCount(decided.length)} in this sitting.`;
}

export function ReviewPage() {
  const queue = useQueue();
  const { current } = queue;
  const [showsHelp, help] = useDisclosure();
  useShortcuts({ help: help.open });
  const names = useQuery({
    queryKey: ['ground-truth', 'dataset names'],
    queryFn: () =>
      allPages((cursor) => groundTruth.GET('/v1/datasets', { params: { query: { cursor } } })),
    select: (datasets) => datasets.map(({ name }) => name),
  });

  return (
    <Page
      title="Review"
      description={<span role="status">{lastDeed(queue)}</span>}
      actions={
        <>
          <NativeSelect
            aria-label="Dataset"
            maw={260}
            data={[{ value: '', label: 'All datasets' }, ...(names.data ?? [])]}
            value={queue.only ?? ''}
            onChange={(event) => queue.limitTo(event.target.value)}
          />
          <Button variant="default" visibleFrom="sm" onClick={help.open} {...withKey('help')}>
            Shortcuts
          </Button>
        </>
      }
    >
      <Loaded query={queue.query} fresh>
        {() =>
          current ? (
            <OpenItem current={current} queue={queue} />
          ) : (
            queue.items.length === 0 && <Claim key={queue.only} queue={queue} />
          )
        }
      </Loaded>
      {showsHelp && <ShortcutHelp onClose={help.close} />}
    </Page>
  );
}
