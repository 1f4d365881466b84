import { Switch, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { assignment, ingestion } from '../api/clients';
import { allPages, usePages } from '../api/use-pages';
import { session } from '../session/session';
import { Name, Time } from '../ui/cells';
import { PagedTable } from '../ui/data-table';
import { Empty } from '../ui/empty';
import { ChoiceFilter, FilterBar, TextFilter } from '../ui/filters';
import { fromLocalInput } from '../ui/format';
import { Page } from '../ui/page';
import { useFilters } from '../ui/use-filters';
import { EventTypeFilter } from './event-inputs';
import { EventSheet } from './event-sheet';

const POLL_MS = 2000;

/** Only lends names to ids, so the page does without it when assignment is absent or down. */
const useExperiments = () =>
  useQuery({
    queryKey: ['assignment', 'all experiments'],
    queryFn: () =>
      allPages((cursor) =>
        assignment.GET('/api/v1/experiments', { params: { query: { cursor, limit: 200 } } }),
      ),
    enabled: session.has('assignment'),
  }).data;

export function EventsPage() {
  const [filters] = useFilters('event_type', 'unit_id', 'experiment_id', 'from', 'to');
  const [isLive, setLive] = useState(true);
  const [openId, setOpenId] = useState<string>();
  const query = {
    ...filters,
    from: fromLocalInput(filters.from ?? ''),
    to: fromLocalInput(filters.to ?? ''),
  };
  const follows = isLive && !openId;
  const events = usePages(
    ['ingestion', 'events', query],
    (cursor, signal) =>
      ingestion.GET('/api/v1/events', { params: { query: { ...query, cursor } }, signal }),
    { refetchInterval: follows && POLL_MS, refetchOnWindowFocus: follows },
  );
  const experiments = useExperiments();
  const variantName = (id: string) =>
    experiments?.flatMap(({ variants }) => variants).find((variant) => variant.id === id)?.name ??
    id.slice(0, 8);

  return (
    <Page
      title="Events"
      description="What your product has logged, the last accepted first."
      actions={
        <Switch
          label="Live"
          color="teal.8"
          checked={isLive}
          onChange={(event) => setLive(event.target.checked)}
        />
      }
    >
      <FilterBar columns={5}>
        <EventTypeFilter />
        <TextFilter name="unit_id" label="Unit id" />
        {experiments ? (
          <ChoiceFilter
            name="experiment_id"
            label="Experiment"
            choices={experiments.map(({ id, name }) => ({ value: id, label: name }))}
          />
        ) : (
          <TextFilter name="experiment_id" label="Experiment id" />
        )}
        <TextFilter name="from" label="From" type="datetime-local" />
        <TextFilter name="to" label="Before" type="datetime-local" />
      </FilterBar>
      <PagedTable
        label="Events"
        pages={events}
        // Older events would slide away under the reader's eyes.
        onMore={() => setLive(false)}
        rowKey={(event) => event.event_id}
        empty={
          <Empty
            title={Object.values(filters).some(Boolean) ? 'No event matches' : 'No events yet'}
          >
            {isLive && 'New ones appear here as they arrive.'}
          </Empty>
        }
        columns={[
          {
            header: 'Type',
            cell: (event) => (
              <Name onClick={() => setOpenId(event.event_id)}>{event.event_type}</Name>
            ),
          },
          { header: 'Time', cell: (event) => <Time value={event.timestamp} seconds /> },
          {
            header: 'Unit',
            cell: (event) => (
              <>
                <Text span inherit c="dimmed">
                  {event.unit_type}
                </Text>{' '}
                <bdi>{event.unit_id}</bdi>
              </>
            ),
          },
          {
            header: 'Variants',
            cell: (event) =>
              event.experiments?.map((each) => variantName(each.variant_id)).join(', '),
          },
          {
            header: 'Metrics',
            cell: ({ metrics }) =>
              Object.entries(metrics ?? {}).map(([name, value]) => (
                <Text key={name} size="xs">
                  {name} {String(value)}
                </Text>
              )),
          },
        ]}
      />
      {openId && <EventSheet id={openId} onClose={() => setOpenId(undefined)} />}
    </Page>
  );
}
