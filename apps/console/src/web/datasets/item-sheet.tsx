import { Button, Divider, Group, Text, TextInput, Title } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { groundTruth } from '../api/clients';
import { usePages } from '../api/use-pages';
import { Conflict, useEdit } from '../api/versions';
import { EarlierTurns, Fields, Sources } from '../items/conversation';
import { assignItem, ITEM, type Item, itemQuery, type ItemRef } from '../items/items';
import { Status } from '../ui/cells';
import { Facts } from '../ui/facts';
import { History } from '../ui/history';
import { Loaded } from '../ui/loaded';
import { onSubmit } from '../ui/on-submit';
import { SideSheet } from '../ui/side-sheet';
import { TextDiff } from '../ui/text-diff';
import { UserText } from '../ui/user-text';
import { WriteNotice } from '../ui/write-notice';

function Assign({ item }: { item: Item }) {
  const [userId, setUserId] = useInputState('');
  const write = useEdit(
    ITEM,
    item,
    (header) => assignItem(item, header, userId.trim()),
    'Assigned',
  );
  return (
    <form onSubmit={onSubmit(write.mutate)}>
      <Group align="flex-end" gap="xs" mb="xs">
        <TextInput
          label="Give to a reviewer"
          description="Their user id. The item becomes a draft again."
          required
          withAsterisk={false}
          flex={1}
          value={userId}
          onChange={setUserId}
        />
        <Button
          type="submit"
          variant="default"
          loading={write.isPending}
          disabled={write.error instanceof Conflict}
        >
          Assign
        </Button>
      </Group>
      <WriteNotice error={write.error} verb="Assign" />
    </form>
  );
}

function Revisions({ dataset, id }: ItemRef) {
  const revisions = usePages(['ground-truth', 'revisions', dataset, id], (cursor) =>
    groundTruth.GET('/v1/ground-truths/{dataset}/{item_id}/revisions', {
      params: { path: { dataset, item_id: id }, query: { cursor } },
    }),
  );
  return (
    <History pages={revisions}>
      {({ action, answer, assignedTo }, earlier) => {
        if (action === 'assigned') return <Text size="sm">To {assignedTo}</Text>;
        if (!earlier) return <UserText size="sm">{answer}</UserText>;
        return (
          answer !== earlier.answer && <TextDiff from={earlier.answer ?? ''} to={answer ?? ''} />
        );
      }}
    </History>
  );
}

export function ItemSheet({ onClose, ...ref }: ItemRef & { onClose: () => void }) {
  const query = useQuery(itemQuery(ref));
  return (
    <SideSheet title={`Item ${ref.id}`} onClose={onClose}>
      <Loaded query={query} fresh>
        {(item) => (
          <>
            <EarlierTurns turns={item.history} />
            <UserText fw={600}>{item.question}</UserText>
            <UserText>{item.answer}</UserText>
            {item.refs.length > 0 && <Sources refs={item.refs} />}
            <Facts
              facts={{
                Status: <Status value={item.status} />,
                'Held by': item.assignedTo,
                Tags: item.tags.join(', '),
              }}
            />
            <div>
              <Fields of={item.metadata} />
            </div>
            <Assign item={item} />
            <Divider />
            <Title order={3}>Revisions</Title>
            <Revisions {...ref} />
          </>
        )}
      </Loaded>
    </SideSheet>
  );
}
