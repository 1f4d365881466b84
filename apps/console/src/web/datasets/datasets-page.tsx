import { Button, TextInput } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { Link, useNavigate } from 'react-router';
import { groundTruth } from '../api/clients';
import { usePages } from '../api/use-pages';
import { useWrite } from '../api/use-write';
import { createOnly, takenMessage } from '../api/versions';
import { Name } from '../ui/cells';
import { countColumn, PagedTable } from '../ui/data-table';
import { Empty } from '../ui/empty';
import { DialogButton, FormDialog } from '../ui/form-dialog';
import { Page } from '../ui/page';
import { DatasetProgress } from './dataset-progress';
import { type Dataset, pathOf, saveDataset } from './datasets';

function NewDataset({ onClose }: { onClose: () => void }) {
  const navigate = useNavigate();
  const [name, setName] = useInputState('');
  const write = useWrite('ground-truth', () =>
    createOnly(
      'ground-truth',
      'Another dataset has this name. Choose a different one, or cancel and open that dataset.',
      (header) => saveDataset(name.trim(), header, {}),
    ),
  );
  return (
    <FormDialog
      title="New dataset"
      submitLabel="Create"
      write={write}
      onClose={onClose}
      onDone={(dataset) => navigate(`${pathOf(dataset.name)}?tab=settings`)}
    >
      It begins empty, to be filled from files or from production conversations.
      <TextInput
        label="Name"
        required
        pattern=".*\S.*"
        data-autofocus
        value={name}
        onChange={setName}
        error={takenMessage(write.error)}
      />
    </FormDialog>
  );
}

export function DatasetsPage() {
  const datasets = usePages(['ground-truth', 'dataset list'], (cursor) =>
    groundTruth.GET('/v1/datasets', { params: { query: { cursor } } }),
  );
  return (
    <Page
      title="Datasets"
      description="Questions and answers on their way to becoming evaluation sets."
      actions={
        <>
          <DialogButton label="New dataset" dialog={(close) => <NewDataset onClose={close} />} />
          <Button component={Link} to="~upload">
            Upload a file
          </Button>
        </>
      }
    >
      <PagedTable<Dataset>
        label="Datasets"
        pages={datasets}
        rowKey={({ name }) => name}
        empty={<Empty title="No datasets yet">Upload a file of questions to make the first.</Empty>}
        columns={[
          {
            header: 'Dataset',
            cell: ({ name, instructions }) => (
              <Name to={pathOf(name)} note={instructions}>
                {name}
              </Name>
            ),
          },
          {
            header: 'Progress',
            width: 220,
            cell: ({ counts }) => <DatasetProgress counts={counts} />,
          },
          countColumn('Drafts', ({ counts }) => counts.draft),
          countColumn('Skipped', ({ counts }) => counts.skipped),
          countColumn('Reviewers', ({ reviewers }) => reviewers.length),
        ]}
      />
    </Page>
  );
}
