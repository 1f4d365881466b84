import { Alert, Button, Group, Paper, Stack, Text } from '@mantine/core';
import { IconGitCompare } from '@tabler/icons-react';
import { useWrite } from '../api/use-write';
import type { Item } from '../items/items';
import { ErrorNotice } from '../ui/error-notice';
import { TextDiff } from '../ui/text-diff';
import { answerOf, type Draft, type DraftState } from './draft';

const isInPool = ({ assignedTo, status }: Item) => assignedTo === null && status === 'draft';

function headline({ item, obstacle }: DraftState): string {
  if (obstacle === 'conflict') return 'The stored answer changed while you were editing';
  if (isInPool(item)) return 'Your claim on this item has lapsed';
  if (item.assignedTo) return `This item is now with ${item.assignedTo}`;
  return `This item was ${item.status} by ${item.updatedBy ?? 'someone else'}`;
}

interface ObstacleProps {
  draft: Draft;
  state: DraftState;
  onCleared: () => void;
  onLeave: () => void;
}

/** Why the answer cannot be saved, how it differs from the stored one, and the ways on. */
export function Obstacle({ draft, state, onCleared, onLeave }: ObstacleProps) {
  const reclaim = useWrite('ground-truth', () => draft.reclaim().then(onCleared));
  const { item, text, obstacle } = state;
  const stored = answerOf(item);
  const choose = (chosen: string) => {
    void draft.resolve(chosen);
    onCleared();
  };

  return (
    <Alert color="orange" icon={<IconGitCompare />} title={headline(state)}>
      <Stack gap="xs">
        {text !== stored && (
          <>
            <Text size="sm">
              Your text is kept. What only the stored answer has is struck out, and what only yours
              has is underlined.
            </Text>
            <Paper p="sm">
              <TextDiff from={stored} to={text} />
            </Paper>
          </>
        )}
        <ErrorNotice error={reclaim.error} />
        {obstacle === 'conflict' ? (
          <Group gap="xs">
            <Button size="xs" onClick={() => choose(text)}>
              Keep my answer
            </Button>
            <Button size="xs" variant="default" onClick={() => choose(stored)}>
              Use the stored answer
            </Button>
          </Group>
        ) : (
          <Group gap="xs">
            {isInPool(item) && (
              <Button size="xs" loading={reclaim.isPending} onClick={() => reclaim.mutate()}>
                Claim it again
              </Button>
            )}
            <Button size="xs" variant="default" onClick={onLeave}>
              Move on
            </Button>
          </Group>
        )}
      </Stack>
    </Alert>
  );
}
