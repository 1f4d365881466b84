import { type ComplianceSchemas, unwrap } from '@assay/client';
import { Alert, Button, Checkbox, NativeSelect, SimpleGrid, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { compliance } from '../../api/clients';
import { asBody, fileKey } from '../../api/files';
import { useWrite } from '../../api/use-write';
import { ErrorNotice, Warnings } from '../../ui/error-notice';
import { Figures } from '../../ui/facts';
import { EncodingSelect, FileDrop, isWorkbook, SheetInput } from '../../ui/file-drop';
import { PageTabs } from '../../ui/filters';
import { countOf, formatCount } from '../../ui/format';
import { Loaded } from '../../ui/loaded';
import { Page } from '../../ui/page';
import { CatalogPicker } from '../pickers';

type Result = ComplianceSchemas['ImportResult'] &
  Partial<ComplianceSchemas['DirectoryImportResult']>;

function Outcome({
  rows,
  created,
  updated,
  unchanged,
  deactivated,
  rejected,
  errors,
  warnings,
  attributes,
}: Result) {
  const counts = {
    Rows: rows,
    New: created,
    Changed: updated,
    Unchanged: unchanged,
    Leaving: deactivated,
    Faulty: rejected,
  };
  const figures = Object.entries(counts).flatMap(([name, count]) =>
    count === undefined ? [] : [[name, formatCount(count)] as const],
  );
  return (
    <>
      <Figures figures={Object.fromEntries(figures)} />
      {Boolean(attributes?.length) && (
        <Text size="sm">
          Kept as attributes, for the rules of groups: {attributes?.join(', ')}.
        </Text>
      )}
      <Warnings
        title="Correct these and choose the file again"
        messages={errors.map(({ message }) => message)}
      />
      <Warnings messages={warnings} />
    </>
  );
}

interface UploadProps<Options> {
  hint: string;
  options: Options;
  send: (
    file: File,
    query: Options & { encoding?: string; sheet?: string; dryRun?: boolean },
  ) => Promise<Result>;
  children: ReactNode;
}

/** Tries the file first, and shows what importing it would do. */
function Upload<Options extends object>({ hint, options, send, children }: UploadProps<Options>) {
  const [file, setFile] = useState<File | null>(null);
  const [encoding, setEncoding] = useState<string>();
  const [sheet, setSheet] = useState<string>();
  const query = { ...options, ...(file && isWorkbook(file) ? { sheet } : { encoding }) };
  const trial = useQuery({
    queryKey: ['trial import', fileKey(file), query],
    queryFn: () => file && send(file, { ...query, dryRun: true }),
    enabled: Boolean(file),
    staleTime: 'static',
    gcTime: 0,
  });
  const write = useWrite('compliance', (chosen: File) =>
    send(chosen, query).then((result) => (setFile(null), result)),
  );

  return (
    <>
      <Text size="sm">{hint}</Text>
      <FileDrop file={file} onChange={setFile} />
      {!file && write.data && (
        <>
          <Alert color="teal" title={`Imported ${countOf(write.data.rows, 'row')}`} />
          <Outcome {...write.data} />
        </>
      )}
      {file && (
        <>
          <SimpleGrid cols={{ base: 1, xs: 3 }}>
            {isWorkbook(file) ? (
              <SheetInput value={sheet} onChange={setSheet} />
            ) : (
              <EncodingSelect value={encoding} onChange={setEncoding} />
            )}
            {children}
          </SimpleGrid>
          <Loaded query={trial}>{(result) => result && <Outcome {...result} />}</Loaded>
          <ErrorNotice error={write.error} />
          <Button
            w="fit-content"
            disabled={trial.data?.rejected !== 0}
            loading={write.isPending}
            onClick={() => write.mutate(file)}
          >
            Import
          </Button>
        </>
      )}
    </>
  );
}

function PeopleUpload() {
  const [deactivateMissing, setDeactivateMissing] = useState(false);
  return (
    <Upload
      hint="An HR export, with the columns id, name, email, managerId, orgUnitId and active. Only id is needed; other columns become attributes. Org units are named in the directory, under their own tab."
      options={{ deactivateMissing }}
      send={(file, query) =>
        unwrap(compliance.POST('/api/v1/directory/import', { params: { query }, ...asBody(file) }))
      }
    >
      <Checkbox
        label="The file is everyone"
        description="Whoever it lacks has left."
        mt={{ xs: 22 }}
        checked={deactivateMissing}
        onChange={(event) => setDeactivateMissing(event.target.checked)}
      />
    </Upload>
  );
}

const DATE_ORDERS = [
  { value: '', label: 'Automatic' },
  { value: 'dmy', label: 'Day first' },
  { value: 'mdy', label: 'Month first' },
];

function CompletionsUpload() {
  const [options, setOptions] = useState<{ courseId?: string; dateOrder?: 'dmy' | 'mdy' }>({});
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return (
    <Upload
      hint={`Training records, with the columns userId, courseId and completedAt. Times without an offset are read in ${timeZone}.`}
      options={{ ...options, timeZone }}
      send={(file, query) =>
        unwrap(
          compliance.POST('/api/v1/completions/import', { params: { query }, ...asBody(file) }),
        )
      }
    >
      <CatalogPicker
        catalog="courses"
        label="Course"
        placeholder="As in the file"
        value={options.courseId}
        onChange={(id) => setOptions({ ...options, courseId: id ?? undefined })}
      />
      <NativeSelect
        label="Dates"
        data={DATE_ORDERS}
        value={options.dateOrder ?? ''}
        onChange={({ target }) =>
          setOptions({
            ...options,
            dateOrder: (target.value || undefined) as typeof options.dateOrder,
          })
        }
      />
    </Upload>
  );
}

export function UploadPage() {
  return (
    <Page title="Upload a file" parent={{ label: 'Directory', to: '/directory' }}>
      <PageTabs tabs={{ People: <PeopleUpload />, Completions: <CompletionsUpload /> }} />
    </Page>
  );
}
