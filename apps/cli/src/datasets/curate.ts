import { isJsonObject } from '@assay/config-validation';
import { messageOf } from '@assay/problem-details';
import { connect, type ConnectionOptions } from '../api';
import { counted } from '../wording';
import { datasetUrl } from './dataset-url';

interface WriteOptions extends ConnectionOptions {
  dryRun?: boolean;
}

interface ImportPage {
  data: {
    importId: string;
    imported: number;
    updated: number;
    removed: number;
    createdBy: string;
    createdAt: string;
  }[];
  pagination: { nextCursor: string | null };
}

export async function listImports(dataset: string, options: ConnectionOptions): Promise<void> {
  const api = connect('ground-truth', options);
  let cursor: string | undefined;
  do {
    const { data, pagination } = await api.send<ImportPage>(
      'GET',
      datasetUrl(dataset, 'imports', { cursor }),
    );
    for (const { importId, createdAt, createdBy, imported, updated, removed } of data)
      console.log(
        `${importId}  ${createdAt}  ${createdBy}: ${imported} added, ${updated} updated, ${removed} removed`,
      );
    cursor = pagination.nextCursor ?? undefined;
  } while (cursor);
}

export async function undoImport(
  dataset: string,
  id: string,
  options: WriteOptions,
): Promise<void> {
  const { dryRun } = options;
  const url = datasetUrl(dataset, `imports/${encodeURIComponent(id)}`, { dryRun });
  const response = await connect('ground-truth', options).fetch(url, { method: 'DELETE' });
  const { removed, kept } = (await response.json()) as { removed: number; kept: number };
  console.log(
    `${dryRun ? 'Would remove' : 'Removed'} ${counted(removed, 'item')}; ${kept} kept for being claimed, changed or in a snapshot.`,
  );
}

function parseFields(json: string): object {
  let fields: unknown;
  try {
    fields = JSON.parse(json);
  } catch (error) {
    throw new Error(`The fields are not JSON: ${messageOf(error)}`, { cause: error });
  }
  if (!isJsonObject(fields))
    throw new Error('The fields must be a JSON object, such as {"answer": "No."}');
  return fields;
}

export async function editItem(
  dataset: string,
  id: string,
  json: string,
  options: WriteOptions & { ifMatch?: string },
): Promise<void> {
  const fields = parseFields(json);
  const api = connect('ground-truth', options);
  const path = `/v1/ground-truths/${encodeURIComponent(dataset)}/${encodeURIComponent(id)}`;
  const etag = options.ifMatch ?? (await api.send<{ etag: string }>('GET', path)).etag;
  const item = await api.send('PATCH', options.dryRun ? `${path}?dryRun=true` : path, fields, {
    'if-match': etag,
  });
  console.log(JSON.stringify(item, null, 2));
}

export async function deleteDataset(
  dataset: string,
  options: ConnectionOptions & { yes?: boolean },
): Promise<void> {
  const api = connect('ground-truth', options);
  const url = datasetUrl(dataset, '', {});
  const { counts } = await api.send<{ counts: { total: number } }>('GET', url);
  const what = `"${dataset}" with its ${counted(counts.total, 'item')}, their reviews and its snapshots`;
  if (!options.yes) throw new Error(`This would delete ${what}, for good. Add --yes to do it.`);
  await api.fetch(url, { method: 'DELETE' });
  console.log(`Deleted ${what}.`);
}
