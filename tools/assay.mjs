// The `assay` command in a clone.
import { createRequire } from 'node:module';
import { prepare } from './prepare.mjs';

prepare();

// npm runs scripts from the package root, but file arguments are relative to where the user is.
if (process.env.INIT_CWD && process.env.npm_package_name === 'assay')
  process.chdir(process.env.INIT_CWD);

// An npm that is killed cannot pass the signal on, and would leave the ports taken.
const parent = process.ppid;
const orphanCheck = setInterval(() => {
  if (process.ppid === parent) return;
  clearInterval(orphanCheck);
  process.kill(process.pid, 'SIGTERM');
}, 250).unref();

createRequire(import.meta.url)('../dist/apps/cli/main.js');
