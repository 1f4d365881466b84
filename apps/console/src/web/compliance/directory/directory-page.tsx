import { Button } from '@mantine/core';
import { createSearchParams, Link } from 'react-router';
import { compliance } from '../../api/clients';
import { usePages } from '../../api/use-pages';
import { session } from '../../session/session';
import { Name, Status } from '../../ui/cells';
import { PagedTable } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { FilterBar, PageTabs, TextFilter } from '../../ui/filters';
import { Page } from '../../ui/page';
import { useFilters } from '../../ui/use-filters';
import { useCatalog } from '../catalogs';
import { CatalogFilter } from '../pickers';
import { Courses } from './courses';
import { Groups } from './groups';
import { OrgUnits } from './org-units';

function People() {
  const [query] = useFilters('search', 'orgUnitId', 'groupId');
  const people = usePages(['compliance', 'people', query], (cursor) =>
    compliance.GET('/api/v1/directory/users', { params: { query: { ...query, cursor } } }),
  );
  const units = useCatalog('org units');
  return (
    <>
      <FilterBar>
        <TextFilter name="search" label="Search" placeholder="Name, address or id" />
        <CatalogFilter name="orgUnitId" label="Org unit" catalog="org units" />
        <CatalogFilter name="groupId" label="Group" catalog="groups" />
      </FilterBar>
      <PagedTable
        label="People"
        pages={people}
        rowKey={({ id }) => id}
        empty={
          Object.values(query).some(Boolean) ? (
            <Empty title="Nobody matches" />
          ) : (
            <Empty title="No people yet">Upload an HR export to add them.</Empty>
          )
        }
        columns={[
          {
            header: 'Person',
            cell: ({ id, name }) => (
              <Name to={`/windows?${String(createSearchParams({ userId: id }))}`} note={name && id}>
                {name ?? id}
              </Name>
            ),
          },
          { header: 'E-mail', cell: ({ email }) => email },
          { header: 'Org unit', cell: ({ orgUnitId }) => orgUnitId && units.nameOf(orgUnitId) },
          { header: 'Manager', cell: ({ managerId }) => managerId },
          { header: 'Status', cell: ({ active }) => <Status value={active ? 'active' : 'left'} /> },
        ]}
      />
    </>
  );
}

export function DirectoryPage() {
  return (
    <Page
      title="Directory"
      description="The people and courses that assignments refer to."
      actions={
        session.may('compliance_admin') && (
          <Button component={Link} to="upload">
            Upload a file
          </Button>
        )
      }
    >
      <PageTabs
        tabs={{
          People: <People />,
          'Org units': <OrgUnits />,
          Groups: <Groups />,
          Courses: <Courses />,
        }}
      />
    </Page>
  );
}
