import { Button } from '@mantine/core';
import { useWrite } from '../api/use-write';
import { BATCH_SIZE, claimBatch } from '../items/items';
import { Empty } from '../ui/empty';
import { ErrorNotice } from '../ui/error-notice';
import type { Queue } from './use-queue';

/** Items are never claimed unasked: a claim keeps them from other reviewers until it lapses. */
export function Claim({ queue: { only, decided } }: { queue: Queue }) {
  const claim = useWrite('ground-truth', () => claimBatch(only));
  const nothingCame = claim.data?.assignedCount === 0;
  const hasWorked = decided.length > 0;
  const title = hasWorked ? 'You have finished your queue' : 'Your queue is empty';
  return (
    <>
      <ErrorNotice error={claim.error} />
      <Empty
        title={title}
        action={
          <Button
            autoFocus
            mt="xs"
            aria-busy={claim.isPending}
            onClick={() => {
              if (!claim.isPending) claim.mutate();
            }}
          >
            {nothingCame ? 'Look again' : hasWorked ? 'Claim more items' : 'Start reviewing'}
          </Button>
        }
      >
        <span role="status">
          {nothingCame
            ? claim.data?.message
            : `Claim up to ${BATCH_SIZE} items. Nobody else gets them while you hold them.`}
        </span>
      </Empty>
    </>
  );
}
