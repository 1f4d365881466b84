// Requests generated from each OpenAPI document, valid and not. EXAMPLES and SEED widen the search.
import { ApiClient, createDatabase, spawnService } from '@assay/testing';
import { APPS, root, run, useOutsideFolder } from './shipping.fixtures';

const cwd = useOutsideFolder();
const { EXAMPLES = '20', SEED = '1' } = process.env;
const CHECKS =
  'not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance';
const LIMITS = [
  'CREATE',
  'ACTIVATE',
  'SUGGEST',
  'SUGGEST_PER_DAY',
  'REPORT',
  'WINDOWS',
  'ASSIGNMENTS_PER_UNIT',
];

it.each(APPS.filter((app) => app !== 'console'))(
  '%s never answers 500, and answers as its document says',
  async (app) => {
    const limits = Object.fromEntries(LIMITS.map((limit) => [`RATE_LIMIT_${limit}`, '1000000']));
    const service = spawnService(
      app,
      { DATABASE_URL: await createDatabase(), LOG_LEVEL: 'error', ...limits },
      (line) => process.stderr.write(`${line}\n`),
    );
    try {
      const url = await service.listening;
      const { token } = new ApiClient(() => url, {
        subject: 'tester',
        tenantId: 'ours',
        roles: ['admin'],
      });
      const args = [
        ['run', `${root}/apps/${app}/openapi.json`, '--url', url, '--checks', CHECKS],
        ['--header', `Authorization: Bearer ${token}`, '--header', 'X-Tenant-Id: ours'],
        [
          '--max-examples',
          EXAMPLES,
          '--seed',
          SEED,
          '--suppress-health-check',
          'all',
          '--no-color',
        ],
      ];
      expect(await run('schemathesis', args.flat(), { cwd })).toMatch(/\d+ generated, \d+ passed/);
    } finally {
      await service.stop();
    }
  },
  1_800_000,
);
