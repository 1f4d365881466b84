import { Box, Stack, Text } from '@mantine/core';
import { inWords } from '../ui/format';
import { UserLink, UserText } from '../ui/user-text';
import classes from './conversation.module.css';
import type { Item } from './items';

export function EarlierTurns({ turns }: { turns: Item['history'] }) {
  if (turns.length === 0) return null;
  return (
    <Stack gap="xs" role="group" aria-label="Earlier turns">
      {turns.map(({ role, content }, index) => (
        <Box key={index} className={classes.turn} data-own={role === 'user'}>
          <Text size="xs" fw={600} c="dimmed">
            {inWords(role)}
          </Text>
          <UserText size="sm">{content}</UserText>
        </Box>
      ))}
    </Stack>
  );
}

const asText = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));

/** An object of no fixed shape, such as a source or an item's metadata. */
export function Fields({ of: fields }: { of: object }) {
  return Object.entries(fields).map(([name, value]) => (
    <Box key={name} mb={4}>
      <Text size="xs" c="dimmed">
        {name}
      </Text>
      <UserText size="sm">
        <UserLink url={asText(value)} />
      </UserText>
    </Box>
  ));
}

export function Sources({ refs }: { refs: Item['refs'] }) {
  return (
    <Stack component="ul" m={0} p={0} gap="sm">
      {refs.map((ref, index) => (
        <li key={index} className={classes.source}>
          {typeof ref === 'string' ? (
            <UserText size="sm">
              <UserLink url={ref} />
            </UserText>
          ) : (
            <Fields of={ref} />
          )}
        </li>
      ))}
    </Stack>
  );
}
