// Requests generated from each OpenAPI document, valid and not. They go to the demo, with the ids of
// things that exist there, so that they get past a 404. EXAMPLES and SEED widen the search.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '@assay/local-stack';
import { eventually } from '@assay/testing';
import { cleanEnv, root, run, useOutsideFolder } from './shipping.fixtures';

const cwd = useOutsideFolder();
const { EXAMPLES = '15', SEED = '1' } = process.env;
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

let launcher, portBase, token;
beforeAll(async () => {
  portBase = await freePort(10);
  const limits = Object.fromEntries(LIMITS.map((limit) => [`RATE_LIMIT_${limit}`, '1000000']));
  const env = { ...cleanEnv, ...limits, DATA_DIR: join(cwd, 'data'), PORT_BASE: String(portBase) };
  launcher = spawn(process.execPath, [join(root, 'dist/apps/cli/main.js'), 'start'], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  launcher.stdout.on('data', (text) => (token ??= /TOKEN=(\S+)/.exec(text)?.[1]));
  await eventually(() => expect(token).toBeDefined(), 110_000);
});
afterAll(() => launcher.kill() && once(launcher, 'exit'));

/** Path parameters, by the pattern of the paths that take them. `first` reads a list's first item. */
const PARAMETERS = {
  'assignment-service': async () => ({ '/experiments/': { name: 'chatbot_assistant_exp' } }),
  'event-ingestion-service': async (first) => ({
    '/events/': { id: (await first('/api/v1/events')).event_id },
  }),
  'compliance-assignment-service': async (first) => {
    const { id, assignmentId, userId } = await first('/api/v1/windows?state=overdue');
    return {
      '/assignments/': { id: assignmentId },
      '/v1/windows/': { id },
      '/v1/users/': { userId },
    };
  },
  'ground-truth-service': async (first) => {
    const { id, dataset, bucket } = await first('/v1/ground-truths?status=draft');
    return { '/': { dataset, bucket, item_id: id } };
  },
};

it.each(Object.keys(PARAMETERS).map((app, index) => [app, index + 1]))(
  '%s never answers 500, and answers as its document says',
  async (app, offset) => {
    const url = `http://127.0.0.1:${portBase + offset}`;
    const headers = { Authorization: `Bearer ${token}`, 'X-Tenant-Id': 'demo' };
    const first = async (path) => (await (await fetch(url + path, { headers })).json()).data[0];
    const config = Object.entries(await PARAMETERS[app](first)).map(([paths, values]) => {
      const parameters = Object.entries(values).map(
        ([name, value]) => `"path.${name}" = ${JSON.stringify(value)}`,
      );
      return `[[operations]]\ninclude-path-regex = "${paths}"\nparameters = { ${parameters.join(', ')} }\n`;
    });
    writeFileSync(join(cwd, 'schemathesis.toml'), config.join('\n'));

    const args = [
      ['run', join(root, 'apps', app, 'openapi.json'), '--url', url, '--checks', CHECKS],
      Object.entries(headers).flatMap(([name, value]) => ['--header', `${name}: ${value}`]),
      ['--phases', 'examples,coverage,fuzzing', '--max-examples', EXAMPLES, '--seed', SEED],
      ['--suppress-health-check', 'all', '--no-color'],
    ];
    expect(await run('schemathesis', args.flat(), { cwd })).toMatch(/\d+ generated, \d+ passed/);
  },
  1_800_000,
);
