import { Button } from '@mantine/core';
import { Link } from 'react-router';
import { assignment } from '../api/clients';
import { usePages } from '../api/use-pages';
import { Name, Status, Time } from '../ui/cells';
import { PagedTable } from '../ui/data-table';
import { Empty } from '../ui/empty';
import { ChoiceFilter, FilterBar } from '../ui/filters';
import { choicesOf, formatShare } from '../ui/format';
import { Page } from '../ui/page';
import { oneOf, useFilters } from '../ui/use-filters';
import { pathOf } from './experiments';

const STATUSES = ['draft', 'active', 'paused', 'completed'] as const;

export function ExperimentsPage() {
  const status = oneOf(STATUSES, useFilters('status')[0].status);
  const experiments = usePages(['assignment', 'experiments', status], (cursor) =>
    assignment.GET('/api/v1/experiments', { params: { query: { status, cursor } } }),
  );
  return (
    <Page
      title="Experiments"
      description="Which model or prompt each user gets, and which one wins."
      actions={
        <Button component={Link} to="~new">
          New experiment
        </Button>
      }
    >
      <FilterBar>
        <ChoiceFilter name="status" label="Status" choices={choicesOf(STATUSES)} />
      </FilterBar>
      <PagedTable
        label="Experiments"
        pages={experiments}
        rowKey={({ id }) => id}
        empty={
          <Empty title={status ? `No ${status} experiments` : 'No experiments yet'}>
            A new one begins as a draft, which serves nobody.
          </Empty>
        }
        columns={[
          {
            header: 'Experiment',
            cell: ({ name, description }) => (
              <Name to={pathOf(name)} note={description}>
                {name}
              </Name>
            ),
          },
          { header: 'Status', cell: (row) => <Status value={row.status} /> },
          {
            header: 'Variants',
            cell: ({ variants }) =>
              variants
                .map(({ name, allocation }) => `${name} ${formatShare(allocation)}`)
                .join(' · '),
          },
          { header: 'Traffic', kind: 'number', cell: (row) => formatShare(row.traffic) },
          { header: 'Changed', cell: (row) => <Time value={row.updated_at} /> },
        ]}
      />
    </Page>
  );
}
