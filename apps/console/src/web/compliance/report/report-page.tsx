import { type ComplianceSchemas, unwrap } from '@assay/client';
import { Box, Button, Group, Text } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { compliance } from '../../api/clients';
import { useDownload } from '../../api/files';
import { Name, Time } from '../../ui/cells';
import { countColumn, DataTable } from '../../ui/data-table';
import { Empty } from '../../ui/empty';
import { Figures } from '../../ui/facts';
import { FilterBar, TextFilter } from '../../ui/filters';
import { formatCount, formatShare } from '../../ui/format';
import { Loaded } from '../../ui/loaded';
import { Page } from '../../ui/page';
import { ShareBar } from '../../ui/share-bar';
import { useFilters } from '../../ui/use-filters';
import { useCatalog } from '../catalogs';
import { CatalogFilter } from '../pickers';

type Counts = ComplianceSchemas['OrgUnitCounts'];
const ROUTE = '/api/v1/assignments/compliance-report';

function Rate({ complianceRate, completed, overdue, closed_missed }: Counts) {
  return (
    <Group gap="sm" wrap="nowrap">
      <Text size="sm" fw={600} w={48}>
        {formatShare(complianceRate)}
      </Text>
      <Box flex={1}>
        <ShareBar
          counts={{ completed, overdue, closed_missed }}
          total={completed + overdue + closed_missed}
        />
      </Box>
    </Group>
  );
}

const lowestFirst = (a: Counts, b: Counts) => (a.complianceRate ?? 2) - (b.complianceRate ?? 2);

export function ReportPage() {
  const [query] = useFilters('asOf', 'assignmentId', 'orgUnitId');
  const units = useCatalog('org units');
  const report = useQuery({
    queryKey: ['compliance', 'report', query],
    queryFn: async ({ signal }) =>
      (await unwrap(
        compliance.GET(ROUTE, { params: { query }, signal }),
      )) as ComplianceSchemas['ComplianceReport'],
    // A tenant may ask for few reports a minute.
    refetchOnWindowFocus: false,
  });
  // Of the very moment that is on the screen, so that the two agree.
  const csv = useDownload(() =>
    compliance.GET(ROUTE, {
      params: { query: { ...query, asOf: report.data?.asOf, format: 'csv' } },
      parseAs: 'blob',
    }),
  );

  return (
    <Page
      title="Compliance report"
      description="The rate is the share completed, of the windows that are completed, overdue or missed."
      actions={
        <Button
          variant="default"
          leftSection={<IconDownload size={16} />}
          disabled={!report.data}
          loading={csv.isPending}
          onClick={() => csv.mutate()}
        >
          Download CSV
        </Button>
      }
    >
      <FilterBar>
        <TextFilter name="asOf" label="As of (00:00 UTC)" type="date" />
        <CatalogFilter name="assignmentId" label="Assignment" catalog="assignments" />
        <CatalogFilter name="orgUnitId" label="Org unit" catalog="org units" />
      </FilterBar>
      <Loaded query={report}>
        {({ asOf, summary, byOrgUnit }) =>
          byOrgUnit.length === 0 ? (
            <Empty title="Nothing to report">No window had begun by then.</Empty>
          ) : (
            <>
              <Figures
                figures={{
                  'Compliance rate': formatShare(summary.complianceRate),
                  Completed: formatCount(summary.completed),
                  'Still in time': formatCount(summary.open + summary.in_progress),
                  Overdue: formatCount(summary.overdue),
                  Missed: formatCount(summary.closed_missed),
                  Exempt: formatCount(summary.exempt),
                }}
              />
              <DataTable<Counts>
                label="By org unit"
                rows={byOrgUnit.toSorted(lowestFirst)}
                rowKey={({ orgUnitId }) => orgUnitId ?? ''}
                columns={[
                  {
                    header: 'Org unit',
                    cell: ({ orgUnitId }) => (
                      <Name>{orgUnitId ? units.nameOf(orgUnitId) : 'In no unit'}</Name>
                    ),
                  },
                  { header: 'Rate', width: '28%', cell: (row) => <Rate {...row} /> },
                  countColumn('Completed', (row) => row.completed),
                  countColumn('Still in time', (row) => row.open + row.in_progress),
                  countColumn('Overdue', (row) => row.overdue),
                  countColumn('Missed', (row) => row.closed_missed),
                  countColumn('Exempt', (row) => row.exempt),
                ]}
              />
              <Text size="xs" c="dimmed">
                As of <Time value={asOf} />, the lowest rate first.
              </Text>
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
