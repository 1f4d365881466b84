import { type App, DEMO_TENANT, type Installation, SERVICE_NAMES } from '../installation';

const adminToken = (installation: Installation): string =>
  installation.token({ subject: 'admin', tenantId: DEMO_TENANT, roles: ['admin'] }, 7 * 86_400);

/** For an app that runs alone: where it is, and a way in. */
export function welcomeToApp(installation: Installation, { name, folder }: App): string {
  const token = adminToken(installation);
  const lines =
    name === 'console'
      ? [
          `The console is running at ${installation.consoleUrl}. Open it, signed in:`,
          `${installation.consoleUrl}/#token=${token}`,
        ]
      : [
          `${folder} is running at ${installation.urlOf(name)} (API reference at /docs).`,
          `This token is an admin's in the tenant "${DEMO_TENANT}":`,
          `TOKEN=${token}`,
        ];
  return ['', ...lines, ''].join('\n');
}

/** What a newcomer sees: where things are, and a request that works when pasted. */
export function welcome(
  installation: Installation,
  hasDemo: boolean,
  brokers: string | undefined,
): string {
  const token = adminToken(installation);
  const assignment = installation.urlOf('assignment');
  const request = hasDemo
    ? [
        `curl -s ${assignment}/api/v1/assignments \\`,
        `  -H "Authorization: Bearer $TOKEN" -H 'Content-Type: application/json' \\`,
        `  -d '{"unit_type":"user","unit_id":"user-123","requested_experiments":["planner_policy_exp"]}'`,
      ]
    : [`curl -s ${assignment}/api/v1/experiments -H "Authorization: Bearer $TOKEN"`];

  return [
    '',
    'Assay is running. Ctrl-C stops it.',
    '',
    `  ${'console'.padEnd(14)}${installation.consoleUrl}`,
    ...SERVICE_NAMES.map(
      (name) => `  ${name.padEnd(14)}${installation.urlOf(name)}  (API reference at /docs)`,
    ),
    `  ${'events via'.padEnd(14)}${brokers ? `Kafka at ${brokers}` : 'PostgreSQL'}`,
    `  ${'data'.padEnd(14)}${installation.dataDir}`,
    '',
    'Open the console, signed in:',
    '',
    `${installation.consoleUrl}/#token=${token}`,
    '',
    `Or paste this into another terminal. The token is an admin's in the tenant "${DEMO_TENANT}"${hasDemo ? ', whose data is synthetic' : ''}.`,
    '',
    `TOKEN=${token}`,
    ...request,
    '',
  ].join('\n');
}
