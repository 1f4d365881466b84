import { Group, Text } from '@mantine/core';
import { IconCloudCheck, IconCloudOff, IconCloudUp } from '@tabler/icons-react';
import { type DraftState, isSaved } from './draft';

function statusOf(state: DraftState) {
  const { obstacle, failure } = state;
  if (isSaved(state)) return { label: 'Saved', Icon: IconCloudCheck, color: 'dimmed' };
  if (obstacle ?? failure?.write === 'save')
    return { label: 'Not saved', Icon: IconCloudOff, color: 'var(--mantine-color-error)' };
  return { label: 'Saving…', Icon: IconCloudUp, color: 'dimmed' };
}

/** Not a live region, which would talk over the typing. A failure has an alert of its own. */
export function SaveStatus({ state }: { state: DraftState }) {
  const { label, Icon, color } = statusOf(state);
  return (
    <Group gap={4} c={color}>
      <Icon size={16} />
      <Text size="xs">{label}</Text>
    </Group>
  );
}
