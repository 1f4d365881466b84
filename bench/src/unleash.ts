import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { freePort, waitUntil } from '@assay/local-stack';
import type { Rig, Target } from './rig';

const ADMIN = { authorization: '*:*.admin' };
export const FRONTEND = { authorization: 'default:development.frontend' };
const UNLIMITED = '100000000';

/**
 * Unleash with one flag of two variants. It is under the AGPL, so it is no dependency of ours:
 * `folder` is where `npm install unleash-server@8.2.0 node@22` has been run.
 */
export async function startUnleash(rig: Rig, folder: string): Promise<Target> {
  await rig.pool.query('CREATE DATABASE unleash');
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const server = spawn(
    join(folder, 'node_modules/node/bin/node'),
    ['node_modules/unleash-server/dist/server.js'],
    {
      cwd: folder,
      stdio: ['ignore', 'ignore', 'inherit'],
      env: {
        NODE_ENV: 'production',
        TZ: 'UTC',
        DATABASE_URL: new URL('/unleash', rig.pool.options.connectionString).href,
        DATABASE_SSL: 'false',
        HTTP_HOST: '127.0.0.1',
        HTTP_PORT: String(port),
        CHECK_VERSION: 'false',
        SEND_TELEMETRY: 'false',
        INIT_ADMIN_API_TOKENS: ADMIN.authorization,
        INIT_FRONTEND_API_TOKENS: FRONTEND.authorization,
        SDK_API_RATE_LIMIT_PER_MINUTE: UNLIMITED,
        TOKEN_AUTHENTICATION_RATE_LIMIT_PER_MINUTE: UNLIMITED,
      },
    },
  );
  await once(server, 'spawn');
  rig.onStop(async () => server.kill('SIGKILL') && once(server, 'exit'));

  const answers = async (path: string, headers: Record<string, string>, text: string) => {
    const says = () =>
      rig.call('GET', url + path, undefined, headers).then(
        (body) => JSON.stringify(body).includes(text),
        () => false,
      );
    if (!(await waitUntil(says, 120_000))) throw new Error(`Unleash did not answer ${path}`);
  };
  const features = '/api/admin/projects/default/features';
  await answers(features, ADMIN, 'features');
  const variants = ['a', 'b'].map((name) => ({
    name,
    weight: 500,
    weightType: 'variable',
    stickiness: 'default',
  }));
  const strategy = {
    name: 'flexibleRollout',
    parameters: { rollout: '100', stickiness: 'default', groupId: 'bench' },
    variants,
  };
  for (const [path, body] of [
    ['', { name: 'bench' }],
    ['/bench/environments/development/strategies', strategy],
    ['/bench/environments/development/on', {}],
  ] as const) {
    await fetch(url + features + path, {
      method: 'POST',
      headers: { ...ADMIN, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  }
  await answers('/api/frontend?userId=1', FRONTEND, '"name":"bench"');
  return rig.watch({ url, pid: server.pid });
}
