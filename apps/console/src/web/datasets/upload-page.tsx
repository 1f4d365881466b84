import { unwrap } from '@assay/client';
import { Alert, Button, Checkbox, Group, NativeSelect, SimpleGrid, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { Link, useSearchParams } from 'react-router';
import { groundTruth } from '../api/clients';
import { asBody, fileKey } from '../api/files';
import { useWrite } from '../api/use-write';
import { ErrorNotice } from '../ui/error-notice';
import { EncodingSelect, FileDrop, isWorkbook, SheetInput } from '../ui/file-drop';
import { countOf } from '../ui/format';
import { Loaded } from '../ui/loaded';
import { Page } from '../ui/page';
import { Panel } from '../ui/panel';
import { DATASETS, pathOf } from './datasets';
import { FIELDS, FilePreview, ImportProblems, summaryOf } from './import-report';

interface Choices {
  question?: string;
  answer?: string;
  id?: string;
  header?: boolean;
  encoding?: string;
  sheet?: string;
  asDrafts?: boolean;
}

/** What a dataset's name may hold, of the file's name without its ending. */
const nameFrom = (file: File) =>
  file.name
    .replace(/\.\w+(\.gz)?$/i, '')
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '');

const send = (
  file: File,
  dataset: string,
  query: Choices & { dryRun?: boolean },
  signal?: AbortSignal,
) =>
  unwrap(
    groundTruth.POST('/v1/datasets/{dataset}/import', {
      params: { path: { dataset }, query },
      signal,
      ...asBody(file),
    }),
  );

export function UploadPage() {
  const [params] = useSearchParams();
  const [file, setFile] = useState<File | null>(null);
  const [typedName, setTypedName] = useState(params.get('dataset'));
  const [choices, setChoices] = useState<Choices>({});
  const choose = (change: Choices) => setChoices({ ...choices, ...change });
  const name = typedName ?? (file ? nameFrom(file) : '');
  const [dataset] = useDebouncedValue(name.trim(), 300);

  const trial = useQuery({
    queryKey: ['trial import', fileKey(file), dataset, choices],
    queryFn: ({ signal }) => file && send(file, dataset, { ...choices, dryRun: true }, signal),
    enabled: Boolean(file && dataset),
    placeholderData: keepPreviousData,
    staleTime: 'static',
    gcTime: 0,
  });
  const write = useWrite('ground-truth', (chosen: File) => send(chosen, dataset, choices));
  const preview = trial.data?.preview;
  const isSettled = trial.isSuccess && !trial.isPlaceholderData && dataset === name.trim();

  if (write.data) {
    return (
      <Page title="Upload a file" parent={DATASETS}>
        <Alert color="teal" title={`Imported ${countOf(write.data.imported, 'item')}`}>
          {summaryOf(write.data)}
        </Alert>
        <ImportProblems report={write.data} />
        <Button component={Link} to={pathOf(dataset)} w="fit-content" autoFocus>
          Open the dataset
        </Button>
      </Page>
    );
  }
  return (
    <Page
      title="Upload a file"
      parent={DATASETS}
      description="Nothing is overwritten, so uploading a file twice is harmless."
    >
      <FileDrop
        file={file}
        onChange={(chosen) => {
          setFile(chosen);
          setChoices({});
        }}
      />
      {file && (
        <Panel
          title="How to read it"
          description="Other columns are kept with each item as its details."
        >
          <SimpleGrid cols={{ base: 1, xs: 2, md: 5 }}>
            <TextInput
              label="Dataset"
              required
              value={name}
              onChange={(event) => setTypedName(event.target.value)}
            />
            {FIELDS.map(({ field, label }) => (
              <NativeSelect
                key={field}
                label={`${label} column`}
                data={[
                  {
                    value: '',
                    label: choices[field] || preview?.mapping[field] ? 'Automatic' : 'None',
                  },
                  ...new Set(preview?.columns.filter(Boolean)),
                ]}
                value={choices[field] ?? preview?.mapping[field] ?? ''}
                onChange={(event) => choose({ [field]: event.target.value || undefined })}
              />
            ))}
            {isWorkbook(file) ? (
              <SheetInput
                key={String(fileKey(file))}
                value={choices.sheet}
                onChange={(sheet) => choose({ sheet })}
              />
            ) : (
              <EncodingSelect
                value={choices.encoding}
                onChange={(encoding) => choose({ encoding })}
              />
            )}
          </SimpleGrid>
          <Group>
            <Checkbox
              label="The file has a header row"
              checked={choices.header ?? true}
              onChange={({ target }) =>
                choose({
                  header: target.checked,
                  question: undefined,
                  answer: undefined,
                  id: undefined,
                })
              }
            />
            <Checkbox
              label="Ignore its statuses, to review it again"
              checked={choices.asDrafts ?? false}
              onChange={({ target }) => choose({ asDrafts: target.checked })}
            />
          </Group>
        </Panel>
      )}
      {file && dataset && (
        <Loaded query={trial}>
          {(report) =>
            report && (
              <>
                <FilePreview report={report} />
                <ImportProblems report={report} />
                <ErrorNotice error={write.error} />
                <Button
                  w="fit-content"
                  disabled={!isSettled || report.imported === 0}
                  loading={write.isPending}
                  onClick={() => write.mutate(file)}
                >
                  Import {countOf(report.imported, 'item')}
                </Button>
              </>
            )
          }
        </Loaded>
      )}
    </Page>
  );
}
