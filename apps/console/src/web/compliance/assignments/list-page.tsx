import { Button } from '@mantine/core';
import { Link } from 'react-router';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { session } from '../../session/session';
import { Name, Status } from '../../ui/cells';
import { PagedTable } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { ChoiceFilter, FilterBar } from '../../ui/filters';
import { DialogButton } from '../../ui/form-dialog';
import { choicesOf, formatDay } from '../../ui/format';
import { Page } from '../../ui/page';
import { oneOf, useFilters } from '../../ui/use-filters';
import { useCatalog } from '../catalogs';
import { localized } from '../localized';
import { describeDuration, describeRule } from '../schedule/wording';
import { pathOf } from './assignments';
import { Suggest } from './suggest';

const STATES = ['draft', 'active', 'paused', 'archived'] as const;

export function ListPage() {
  const state = oneOf(STATES, useFilters('state')[0].state);
  const assignments = usePages(['compliance', 'assignments', state], (cursor) =>
    compliance.GET('/api/v1/assignments', { params: { query: { state, cursor } } }),
  );
  const courses = useCatalog('courses');
  return (
    <Page
      title="Assignments"
      description="Who has to take which course, and when."
      actions={
        session.may('compliance_admin') && (
          <>
            <DialogButton label="Suggest" dialog={(close) => <Suggest onClose={close} />} />
            <Button component={Link} to="~new">
              New assignment
            </Button>
          </>
        )
      }
    >
      <FilterBar>
        <ChoiceFilter name="state" label="State" choices={choicesOf(STATES)} />
      </FilterBar>
      <PagedTable
        label="Assignments"
        pages={assignments}
        rowKey={({ id }) => id}
        empty={<Empty title={state ? `No ${state} assignments` : 'No assignments yet'} />}
        columns={[
          {
            header: 'Assignment',
            cell: (row) => <Name to={pathOf(row)}>{localized(row.title)}</Name>,
          },
          { header: 'Course', cell: (row) => courses.nameOf(row.courseId) },
          { header: 'State', cell: (row) => <Status value={row.state} /> },
          { header: 'Repeats', cell: (row) => describeRule(row.rrule, row.startDate) },
          { header: 'Starts', cell: (row) => formatDay(row.startDate) },
          { header: 'Time to finish', cell: (row) => describeDuration(row.dueOffset) },
        ]}
      />
    </Page>
  );
}
