import type { Api } from '../api';

export async function loadDemoDatasets(api: Api): Promise<void> {
  await api.send('GET', '/v1/readyz');
}
