import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { session } from '../../session/session';
import { Name } from '../../ui/cells';
import { type Column, PagedTable } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { ChoiceFilter, FilterBar } from '../../ui/filters';
import { formatDay } from '../../ui/format';
import { useFilters } from '../../ui/use-filters';
import { localized } from '../localized';
import { CatalogFilter, PersonPicker } from '../pickers';
import { STATES, type TrainingWindow, WindowStatus } from './window';
import { WindowActions } from './window-actions';

/** Windows are made, and moved by completions, in the background. */
const REFRESH_MS = 4000;
const STATE_CHOICES = Object.entries(STATES).map(([value, label]) => ({ value, label }));

const COLUMNS: Column<TrainingWindow>[] = [
  {
    header: 'Person',
    cell: ({ userName, userId }) => <Name note={userName && userId}>{userName ?? userId}</Name>,
  },
  { header: 'Training', cell: (row) => localized(row.assignmentTitle) },
  { header: 'State', cell: (row) => <WindowStatus {...row} /> },
  { header: 'Opens', cell: (row) => formatDay(row.occurrenceStart) },
  { header: 'Last day', cell: (row) => formatDay(row.lastDay) },
];
const ACTIONS: Column<TrainingWindow> = {
  header: 'Actions',
  kind: 'actions',
  cell: (row) => <WindowActions of={row} />,
};

/** The windows that the service lets this person see: everyone's, or a manager's reporting line. */
export function WindowList({ assignmentId }: { assignmentId?: string }) {
  const [filters, setFilters] = useFilters('state', 'userId', 'assignmentId');
  const query = {
    ...filters,
    state: filters.state?.split(','),
    assignmentId: assignmentId ?? filters.assignmentId,
  };
  const windows = usePages(
    ['compliance', 'windows', query],
    (cursor) => compliance.GET('/api/v1/windows', { params: { query: { ...query, cursor } } }),
    { refetchInterval: assignmentId ? REFRESH_MS : false },
  );
  return (
    <>
      <FilterBar>
        <ChoiceFilter name="state" label="State" choices={STATE_CHOICES} />
        <PersonPicker
          label="Person"
          placeholder="Everyone"
          value={filters.userId}
          onChange={(userId) => setFilters({ userId })}
        />
        {!assignmentId && session.may('compliance_admin', 'auditor') && (
          <CatalogFilter name="assignmentId" label="Assignment" catalog="assignments" />
        )}
      </FilterBar>
      <PagedTable
        label="Windows"
        pages={windows}
        rowKey={({ id }) => id}
        empty={
          Object.values(filters).some(Boolean) ? (
            <Empty title="No window matches" />
          ) : (
            <Empty title="No windows yet">
              They appear a few seconds after an assignment is activated.
            </Empty>
          )
        }
        columns={session.may('compliance_admin') ? [...COLUMNS, ACTIONS] : COLUMNS}
      />
    </>
  );
}
