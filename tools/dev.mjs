// `assay start --watch`, with a rebuild after every change to the sources. It takes that command's
// flags, and `nx serve <app>` runs it with `--only <app>`.
import { spawn } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import {
  build,
  buildApp,
  filesIn,
  isBuildInput,
  prepare,
  root,
  sourceFolders,
} from './prepare.mjs';

const { only } = parseArgs({ options: { only: { type: 'string' } }, strict: false }).values;

// Nx has already built what its target depends on.
if (!process.env.NX_TASK_TARGET_PROJECT) prepare();

const launcher = spawn(
  process.execPath,
  [join(root, 'dist/apps/cli/main.js'), 'start', '--watch', ...process.argv.slice(2)],
  { stdio: 'inherit' },
);
launcher.on('exit', (code) => process.exit(code ?? 1));
process.on('SIGINT', () => launcher.kill('SIGINT'));
process.on('SIGTERM', () => launcher.kill('SIGTERM'));

// Nx stops a task by signalling only the processes that have no children, and later kills the rest.
// PostgreSQL replaces its workers, so it would always be killed. An idle child hears the signal in time.
spawn('cat', { stdio: ['pipe', 'ignore', 'ignore'] }).on('exit', () => launcher.kill('SIGTERM'));

const { folders, rebuild } =
  typeof only === 'string'
    ? { folders: [join('apps', only), 'libs'], rebuild: () => buildApp(only) }
    : { folders: sourceFolders, rebuild: build };

/** The name and date of each source file. */
function snapshot() {
  try {
    const files = folders.flatMap(filesIn).filter(isBuildInput);
    return files.map((file) => `${file} ${statSync(join(root, file)).mtimeMs}`).join('\n');
  } catch {
    // Something was removed while it was being listed, as in a checkout. The next poll sees the result.
    return undefined;
  }
}

// Polled, because on Linux Node's recursive `watch` loses a file once an editor or git replaces it.
let built = snapshot();
setInterval(() => {
  const current = snapshot();
  if (current === undefined || current === built) return;
  built = current;
  rebuild();
}, 500);
