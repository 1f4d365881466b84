import { Button } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { createSearchParams, Link, useParams } from 'react-router';
import { Name } from '../ui/cells';
import { countColumn, DataTable } from '../ui/data-table';
import { Empty } from '../ui/empty';
import { Figures } from '../ui/facts';
import { PageTabs } from '../ui/filters';
import { formatCount } from '../ui/format';
import { Loaded } from '../ui/loaded';
import { Page } from '../ui/page';
import { type Dataset, datasetQuery, DATASETS } from './datasets';
import { ExportMenu } from './export-menu';
import { ItemList } from './item-list';
import { Settings } from './settings';
import { Snapshots } from './snapshots';

function Reviewers({ reviewers }: Pick<Dataset, 'reviewers'>) {
  if (reviewers.length === 0) return <Empty title="Nobody has reviewed here yet" />;
  return (
    <DataTable<Dataset['reviewers'][number]>
      label="Reviewers"
      rows={reviewers}
      rowKey={({ userId }) => userId}
      columns={[
        { header: 'Reviewer', cell: ({ userId }) => <Name>{userId}</Name> },
        countColumn('Holds', (row) => row.assigned),
        countColumn('Approved', (row) => row.approved),
        countColumn('Skipped', (row) => row.skipped),
        countColumn('Deleted', (row) => row.deleted),
      ]}
    />
  );
}

export function DatasetPage() {
  const { name = '' } = useParams();
  const query = useQuery(datasetQuery(name));
  const actions = (
    <>
      <Button
        variant="default"
        component={Link}
        to={`/datasets/~upload?${String(createSearchParams({ dataset: name }))}`}
      >
        Add a file
      </Button>
      <ExportMenu dataset={name} />
      <Button component={Link} to={`/review?${String(createSearchParams({ only: name }))}`}>
        Review
      </Button>
    </>
  );
  return (
    <Page title={name} parent={DATASETS} actions={query.data && actions}>
      <Loaded query={query}>
        {(dataset) => (
          <>
            <Figures
              figures={{
                Items: formatCount(dataset.counts.total),
                Approved: formatCount(dataset.counts.approved),
                Drafts: formatCount(dataset.counts.draft),
                'Held by reviewers': formatCount(dataset.counts.assigned),
                Skipped: formatCount(dataset.counts.skipped),
                Deleted: formatCount(dataset.counts.deleted),
              }}
            />
            <PageTabs
              tabs={{
                Items: <ItemList dataset={name} />,
                Reviewers: <Reviewers reviewers={dataset.reviewers} />,
                Snapshots: <Snapshots dataset={name} />,
                Settings: <Settings dataset={dataset} />,
              }}
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}
