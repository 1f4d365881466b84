import { Api } from '../api';
import { DEMO_TENANT, type Installation, type ServiceName } from '../installation';
import { loadDemoDatasets } from './demo-datasets';
import { loadDemoExperiments } from './demo-experiments';
import { loadDemoHospital } from './demo-hospital';
import { loadDemoScores } from './demo-scores';
import { loadDemoTraffic } from './demo-traffic';

/** Fills the demo tenant through the services' own APIs. A second run adds nothing. */
export async function loadDemo(installation: Installation): Promise<void> {
  const token = installation.token(
    { subject: 'demo-loader', tenantId: DEMO_TENANT, roles: ['admin'] },
    3600,
  );
  const api = (service: ServiceName) =>
    new Api(installation.urlOf(service), {
      authorization: `Bearer ${token}`,
      'x-tenant-id': DEMO_TENANT,
    });

  // Datasets before traffic, so that their capture rules see the demo's conversations.
  await Promise.all([
    loadDemoExperiments(api('assignment')),
    loadDemoHospital(api('compliance')),
    loadDemoDatasets(api('ground-truth')),
  ]);
  await loadDemoTraffic(api('assignment'), api('ingestion'));
  await loadDemoScores(api('ingestion'));
}
