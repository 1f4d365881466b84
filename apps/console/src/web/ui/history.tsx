import { Text, Timeline } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Pages } from '../api/use-pages';
import { Time } from './cells';
import { Paged } from './data-table';
import { Empty } from './empty';
import { inWords } from './format';

interface Entry {
  at: string;
  actor: string | null;
  action: string;
}

interface HistoryProps<Row> {
  pages: Pages<Row>;
  children: (entry: Row, earlier: Row | undefined) => ReactNode;
}

/** Who did what and when, newest first. */
export function History<Row extends Entry>({ pages, children }: HistoryProps<Row>) {
  return (
    <Paged pages={pages} empty={<Empty title="Nothing has happened yet" />}>
      {(entries) => (
        <Timeline bulletSize={14} lineWidth={2} active={entries.length}>
          {entries.map((entry, index) => (
            <Timeline.Item key={index} title={inWords(entry.action)} fz="sm">
              <Text size="xs" c="dimmed" mb={4}>
                <bdi>{entry.actor ?? 'Assay'}</bdi> · <Time value={entry.at} />
              </Text>
              {children(entry, entries[index + 1])}
            </Timeline.Item>
          ))}
        </Timeline>
      )}
    </Paged>
  );
}
