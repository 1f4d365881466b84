import { parse } from 'node:path';
import { connect, type ConnectionOptions } from '../api';
import { withFile } from '../local-files';
import { withProgressThrough } from '../progress';
import { counted } from '../wording';
import { datasetUrl } from './dataset-url';

interface ImportOptions extends ConnectionOptions {
  dataset?: string;
  question?: string;
  answer?: string;
  acceptedAnswers?: string;
  candidate?: string;
  id?: string;
  header: boolean;
  encoding?: string;
  sheet?: string;
  asDrafts?: boolean;
  onConflict?: string;
  dryRun?: boolean;
}

interface Report {
  importId: string | null;
  imported: number;
  updated: number;
  duplicates: number;
  rejected: number;
  errors: { message: string }[];
  warnings: { message: string }[];
  columns: Record<string, string[]>;
  preview?: { format: string; encoding: string; mapping: Record<string, string | null> };
}

function nameAfter(file: string): string {
  const name = parse(file.replace(/\.gz$/i, ''))
    .name.match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]*/gu)
    ?.join('-');
  if (!name) throw new Error('Name the dataset with --dataset.');
  return name;
}

/** For a person. A script gets the one line of the summary, as it always has. */
function printDetails({ importId, columns }: Report, dataset: string): void {
  for (const [field, headers] of Object.entries(columns))
    if (headers.length > 0)
      console.log(`  ${field}: ${headers.map((header) => JSON.stringify(header)).join(', ')}`);
  if (importId)
    console.log(`To undo it: assay datasets undo ${JSON.stringify(dataset)} ${importId}`);
}

function print(
  { imported, updated, duplicates, rejected, errors, warnings, preview }: Report,
  dataset: string,
): void {
  for (const { message } of [...errors, ...warnings]) console.error(message);
  if (preview) {
    const columns = Object.entries(preview.mapping).map(
      ([field, column]) =>
        `${field} from ${column === null ? 'no column' : JSON.stringify(column)}`,
    );
    console.log(`Read as ${preview.format} in ${preview.encoding}: ${columns.join(', ')}.`);
  }
  console.log(
    `${preview ? 'Would import' : 'Imported'} ${counted(imported, 'item')} into "${dataset}"; ` +
      (updated > 0 ? `${counted(updated, 'item')} updated, ` : '') +
      `${counted(duplicates, 'duplicate')}, ${counted(rejected, 'row')} rejected.`,
  );
}

export async function importFile(file: string, options: ImportOptions): Promise<void> {
  const { url, token, tenant, dataset = nameAfter(file), ...query } = options;
  const report = await withFile(file, async (bytes) => {
    const response = await connect('ground-truth', options).upload(
      datasetUrl(dataset, 'import', query),
      withProgressThrough(bytes, bytes),
    );
    return (await response.json()) as Report;
  });
  print(report, dataset);
  if (process.stdout.isTTY) printDetails(report, dataset);
  if (report.errors.length > 0) process.exitCode = 1;
}
