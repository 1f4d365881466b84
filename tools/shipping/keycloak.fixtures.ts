import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { waitUntil } from '@assay/local-stack';
import { commandsIn, root, run } from './shipping.fixtures';

const VERSION = '26.4.7';
const COPY = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy';

export const recipe = (heading) => commandsIn('identity.md', heading)[0];

/** Resolves with the folder of a new Keycloak. Maven keeps the download. */
export async function installKeycloak(cwd) {
  const artifact = `-Dartifact=org.keycloak:keycloak-quarkus-dist:${VERSION}:tar.gz`;
  await run('mvn', ['-q', '-B', COPY, artifact, `-DoutputDirectory=${cwd}`], { cwd });
  await run('tar', ['xzf', `keycloak-quarkus-dist-${VERSION}.tar.gz`], { cwd });
  return join(cwd, `keycloak-${VERSION}`);
}

/** Starts it as the manual says, in a process group of its own. */
export function startKeycloak(env) {
  const child = spawn('bash', ['-ec', recipe('Import the realm')], {
    cwd: root,
    env,
    detached: true,
  });
  const closed = once(child, 'close');
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const isUp = () => log.includes('Listening on');
  return {
    ready: waitUntil(async () => isUp() || child.exitCode !== null, 400_000).then(() => {
      if (!isUp()) throw new Error(log);
    }),
    async stop() {
      if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
      await closed;
    },
  };
}
