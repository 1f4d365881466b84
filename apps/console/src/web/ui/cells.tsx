import { Anchor, Badge, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { formatTime, inWords } from './format';

const COLORS: Record<string, string[]> = {
  teal: ['active', 'approved', 'completed'],
  indigo: ['open', 'in_progress', 'primary'],
  orange: ['paused', 'skipped', 'overdue', 'guardrail'],
  red: ['deleted', 'closed_missed'],
};

export const colorOf = (status: string): string =>
  Object.keys(COLORS).find((color) => COLORS[color]?.includes(status)) ?? 'gray';

export function Status({ value, label = inWords(value) }: { value: string; label?: string }) {
  return <Badge color={colorOf(value)}>{label}</Badge>;
}

export function Time({ value, seconds = false }: { value: string; seconds?: boolean }) {
  return (
    <time dateTime={value} title={value} style={{ whiteSpace: 'nowrap' }}>
      {formatTime(value, seconds)}
    </time>
  );
}

interface NameProps {
  to?: string;
  onClick?: () => void;
  note?: ReactNode;
  children: ReactNode;
}

/** What a row is about, and the way to it. */
export function Name({ to, onClick, note, children }: NameProps) {
  const look = { size: 'sm', fw: 550, maw: '100%', children: <bdi>{children}</bdi> };
  return (
    <>
      {to && <Anchor component={Link} to={to} {...look} />}
      {onClick && (
        <Anchor component="button" type="button" ta="start" onClick={onClick} {...look} />
      )}
      {!to && !onClick && <Text {...look} />}
      {note && (
        <Text size="xs" c="dimmed" lineClamp={2}>
          <bdi>{note}</bdi>
        </Text>
      )}
    </>
  );
}
