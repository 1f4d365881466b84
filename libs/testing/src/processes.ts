import { join } from 'node:path';
import { ServiceProcess } from '@assay/local-stack';
import type { Environment } from '@assay/platform';
import { TEST_SECRET } from './api-client';

export const appFolder = (name: string): string => join(__dirname, '../../../apps', name);

export const builtApp = (name: string): string =>
  join(__dirname, '../../../dist/apps', name, 'main.js');

/** A service as a process of its own, on the real clock, for tests of signals and of several services. */
export function spawnService(
  name: string,
  env: Environment,
  onLine?: (line: string) => void,
): ServiceProcess {
  return new ServiceProcess({
    entry: builtApp(name),
    env: { PORT: '0', JWT_SECRET: TEST_SECRET, ...env },
    onLine,
  });
}
