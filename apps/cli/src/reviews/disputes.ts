import type { GroundTruthSchemas } from '@assay/client';
import { stringify } from 'yaml';
import { type Api, connect, type ConnectionOptions } from '../api';
import { parseDocuments } from '../read-document';
import { counted } from '../wording';

const pathOf = (...parts: string[]) => `/v1/${parts.map(encodeURIComponent).join('/')}`;

const readReviews = (api: Api, dataset: string, item: string) =>
  api.send<GroundTruthSchemas['ItemReviews']>(
    'GET',
    pathOf('ground-truths', dataset, item, 'reviews'),
  );

export async function listDisputes(
  dataset: string,
  item: string | undefined,
  options: ConnectionOptions,
): Promise<void> {
  const api = connect('ground-truth', options);
  if (item !== undefined) {
    const { differences, reviews, outdated } = await readReviews(api, dataset, item);
    process.stdout.write(
      stringify({ differences, reviews, ...(outdated.length > 0 && { outdated }) }),
    );
    return;
  }
  let count = 0;
  for (let query: string | undefined = ''; query !== undefined;) {
    const { data, pagination }: GroundTruthSchemas['DisputePage'] = await api.send(
      'GET',
      `${pathOf('datasets', dataset, 'disputes')}?${query}`,
    );
    for (const { id, reviewers, differences } of data)
      console.log([id, reviewers.join(', '), differences.join(', ')].join('\t'));
    count += data.length;
    query = pagination.nextCursor ? `cursor=${pagination.nextCursor}` : undefined;
  }
  console.error(`${counted(count, 'item')} to settle.`);
}

interface SettleOptions extends ConnectionOptions {
  reviewer?: string;
  status?: string;
  answer?: string;
  scores?: string;
  comment?: string;
  dryRun?: boolean;
}

export async function settle(dataset: string, item: string, options: SettleOptions): Promise<void> {
  const { reviewer, status, answer, comment, dryRun = false } = options;
  const [scores] = parseDocuments(options.scores ?? '', '--scores');
  const api = connect('ground-truth', options);
  const { bucket, etag } = await readReviews(api, dataset, item);
  const settled = await api.send<GroundTruthSchemas['GroundTruthSummary']>(
    'POST',
    `${pathOf('assignments', dataset, bucket, item, 'settle')}?dryRun=${dryRun}`,
    { reviewer, status, answer, scores, comment },
    { 'if-match': etag },
  );
  console.log(`Item ${item} ${dryRun ? 'would be' : 'is'} ${settled.status}.`);
}
