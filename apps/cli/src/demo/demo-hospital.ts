import type { Api } from '../api';

export async function loadDemoHospital(api: Api): Promise<void> {
  await api.send('GET', '/api/v1/readyz');
}
