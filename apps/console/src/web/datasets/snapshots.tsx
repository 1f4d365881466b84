import { type GroundTruthSchemas, unwrap } from '@assay/client';
import { Code, Group, Text, TextInput } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { groundTruth } from '../api/clients';
import { usePages } from '../api/use-pages';
import { useWrite } from '../api/use-write';
import { Name, Time } from '../ui/cells';
import { countColumn, PagedTable } from '../ui/data-table';
import { Empty } from '../ui/empty';
import { DialogButton, FormDialog } from '../ui/form-dialog';
import { countOf } from '../ui/format';
import { ExportMenu } from './export-menu';

const ROUTE = '/v1/datasets/{dataset}/snapshots';

function NewSnapshot({ dataset, onClose }: { dataset: string; onClose: () => void }) {
  const [name, setName] = useInputState('');
  const write = useWrite(
    'ground-truth',
    () => unwrap(groundTruth.POST(ROUTE, { params: { path: { dataset } }, body: { name } })),
    'Snapshot taken',
  );
  return (
    <FormDialog title="Take a snapshot" submitLabel="Take it" write={write} onClose={onClose}>
      <TextInput
        label="Name"
        placeholder="v2"
        required
        data-autofocus
        value={name}
        onChange={setName}
      />
    </FormDialog>
  );
}

export function Snapshots({ dataset }: { dataset: string }) {
  const snapshots = usePages(['ground-truth', 'snapshots', dataset], (cursor) =>
    groundTruth.GET(ROUTE, { params: { path: { dataset }, query: { cursor } } }),
  );
  return (
    <>
      <Group justify="space-between">
        <Text size="sm" c="dimmed">
          A snapshot freezes the approved items, so that an evaluation can be repeated.
        </Text>
        <DialogButton
          label="Take a snapshot"
          dialog={(close) => <NewSnapshot dataset={dataset} onClose={close} />}
        />
      </Group>
      <PagedTable<GroundTruthSchemas['SnapshotView']>
        label="Snapshots"
        pages={snapshots}
        rowKey={({ name }) => name}
        empty={<Empty title="No snapshots yet" />}
        columns={[
          {
            header: 'Snapshot',
            cell: ({ name, erasedCount }) => (
              <Name note={erasedCount ? `${countOf(erasedCount, 'item')} erased since` : null}>
                {name}
              </Name>
            ),
          },
          countColumn('Items', (row) => row.itemCount),
          {
            header: 'SHA-256',
            cell: (row) => <Code title={row.contentHash}>{row.contentHash.slice(0, 12)}</Code>,
          },
          { header: 'By', cell: (row) => row.createdBy },
          { header: 'Taken', cell: (row) => <Time value={row.createdAt} /> },
          {
            header: 'Actions',
            kind: 'actions',
            cell: ({ name }) => <ExportMenu dataset={dataset} snapshot={name} />,
          },
        ]}
      />
    </>
  );
}
