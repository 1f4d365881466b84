import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Option } from 'commander';
import { SERVICE_NAMES, type ServiceName, SERVICES } from '../installation';

export const onlyOption = (): Option =>
  new Option('--only <service...>', 'these services, where each has settings of its own')
    .choices(SERVICE_NAMES)
    .default(SERVICE_NAMES, 'all four');

/** Runs a command of a service's own program, which knows its settings and its schema. */
export async function runInService(
  name: ServiceName,
  command: 'migrate' | 'doctor',
): Promise<{ code: number | null; output: string }> {
  const entry = join(__dirname, '..', SERVICES[name].app, 'main.js');
  const child = spawn(process.execPath, [entry, command], {
    stdio: ['ignore', command === 'doctor' ? 'pipe' : 'inherit', 'inherit'],
  });
  const [output] = await Promise.all([
    child.stdout ? text(child.stdout) : '',
    once(child, 'close'),
  ]);
  return { code: child.exitCode, output };
}
