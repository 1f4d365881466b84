import { Api } from '../api';
import { DEMO_TENANT, type Installation, type ServiceName } from '../installation';
import { loadDemoExperiments } from './demo-experiments';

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

  await loadDemoExperiments(api('assignment'));
}
