import { ActionIcon, Button } from '@mantine/core';
import { IconPlus, IconTrash } from '@tabler/icons-react';

// The buttons of a form's list of rows.

export function AddRow({ label, onClick }: { label: string; onClick: () => void }) {
  return (
    <Button
      variant="light"
      size="xs"
      w="fit-content"
      leftSection={<IconPlus size={14} />}
      onClick={onClick}
    >
      {label}
    </Button>
  );
}

export function RemoveRow({ label, onClick }: { label: string; onClick: () => void }) {
  return (
    <ActionIcon
      variant="default"
      size={36}
      mt={25}
      aria-label={label}
      title={label}
      onClick={onClick}
    >
      <IconTrash size={16} />
    </ActionIcon>
  );
}
