// `assay start --watch`, with a rebuild after every change to the sources.
import { spawn } from 'node:child_process';
import { watch } from 'node:fs';
import { join } from 'node:path';
import { build, isBuildInput, prepare, root, sourceFolders } from './prepare.mjs';

prepare();

const launcher = spawn(
  process.execPath,
  [join(root, 'dist/apps/cli/main.js'), 'start', '--watch', ...process.argv.slice(2)],
  { stdio: 'inherit' },
);
launcher.on('exit', (code) => process.exit(code ?? 1));
process.on('SIGINT', () => launcher.kill('SIGINT'));
process.on('SIGTERM', () => launcher.kill('SIGTERM'));

const rebuild = setTimeout(build, 200);
for (const folder of sourceFolders) {
  watch(join(root, folder), { recursive: true }, (_event, file) => {
    if (file && isBuildInput(file)) rebuild.refresh();
  });
}
