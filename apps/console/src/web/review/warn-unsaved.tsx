import { Anchor } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import type { ItemRef } from '../items/items';

/** For a save that fails after its item has left the screen. */
export function warnUnsaved({ dataset, id }: ItemRef): void {
  notifications.show({
    color: 'red',
    autoClose: false,
    title: `Your answer to ${id} was not saved`,
    message: (
      <Anchor href={`/review?${String(new URLSearchParams({ dataset, item: id }))}`} size="sm">
        Go back to your text
      </Anchor>
    ),
  });
}
