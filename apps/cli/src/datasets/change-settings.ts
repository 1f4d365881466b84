import type { GroundTruthSchemas } from '@assay/client';
import { connect, type ConnectionOptions } from '../api';

type Dataset = GroundTruthSchemas['DatasetView'];

/** Sends what `changeOf` makes of the dataset, unless someone has changed it meanwhile. */
export async function changeSettings(
  name: string,
  options: ConnectionOptions & { dryRun?: boolean },
  changeOf: (before: Dataset) => object,
): Promise<Dataset> {
  const api = connect('ground-truth', options);
  const path = `/v1/datasets/${encodeURIComponent(name)}`;
  const before = await api.send<Dataset>('GET', path);
  const url = `${path}?dryRun=${options.dryRun ?? false}`;
  return api.send('PUT', url, changeOf(before), { 'if-match': before.etag });
}
