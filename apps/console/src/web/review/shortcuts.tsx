import { Kbd, Modal, Table, Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { useFocusReturn } from '../ui/form-dialog';

export const MODIFIER = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl';

const SHORTCUTS = {
  approve: { key: `${MODIFIER}+Enter`, does: 'Approve, and go to the next item' },
  edit: { key: 'E', does: 'Edit the answer' },
  leave: { key: 'Esc', does: 'Leave the answer, to use the keys below' },
  skip: { key: 'S', does: 'Skip: hand the item to other reviewers' },
  next: { key: 'N', does: 'Next item, keeping this one' },
  previous: { key: 'P', does: 'Previous item' },
  changes: { key: 'C', does: 'Show or hide your changes' },
  help: { key: '?', does: 'Show these keys' },
};
type Shortcut = keyof typeof SHORTCUTS;
const NAMES = Object.keys(SHORTCUTS) as Shortcut[];

function shortcutOf(event: KeyboardEvent): Shortcut | undefined {
  // A key that is held down would decide on items that nobody has read.
  if (event.repeat || event.isComposing || document.querySelector('[role=dialog]'))
    return undefined;
  const hasModifier = event.ctrlKey || event.metaKey;
  if (hasModifier && event.key === 'Enter') return 'approve';
  if (hasModifier || event.altKey) return undefined;
  if (event.target instanceof Element && event.target.matches('input, textarea, select'))
    return event.key === 'Escape' ? 'leave' : undefined;

  // On an Arabic, Hebrew or Cyrillic keyboard, it is the key in that letter's place.
  const isLatin = /^[ -~]+$/.test(event.key);
  const key = isLatin
    ? event.key.toUpperCase()
    : event.code.replace('Key', '').replace('Slash', '?');
  return NAMES.find((name) => SHORTCUTS[name].key === key);
}

export function useShortcuts(handlers: Partial<Record<Shortcut, () => unknown>>): void {
  useWindowEvent('keydown', (event) => {
    const shortcut = shortcutOf(event);
    const handler = shortcut && handlers[shortcut];
    if (!handler) return;
    event.preventDefault();
    handler();
  });
}

/** The props with which a button shows its key. */
export const withKey = (shortcut: Shortcut) => ({
  'aria-keyshortcuts': SHORTCUTS[shortcut].key.replace('Ctrl', 'Control').replace('⌘', 'Meta'),
  rightSection: (
    <Kbd size="xs" visibleFrom="sm" aria-hidden>
      {SHORTCUTS[shortcut].key}
    </Kbd>
  ),
});

export function ShortcutHelp({ onClose }: { onClose: () => void }) {
  useFocusReturn();
  return (
    <Modal opened onClose={onClose} title="Keyboard shortcuts">
      <Table>
        <Table.Tbody>
          {Object.values(SHORTCUTS).map(({ key, does }) => (
            <Table.Tr key={key}>
              <Table.Th scope="row">
                <Kbd>{key}</Kbd>
              </Table.Th>
              <Table.Td>{does}</Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      <Text size="sm" c="dimmed" mt="sm">
        Single keys do nothing while you type. Your answer is saved as you go.
      </Text>
    </Modal>
  );
}
