// node tools/run.mjs <project> [arguments]: runs a project, built if it needs to be.
import { createRequire } from 'node:module';
import { prepare } from './prepare.mjs';

prepare();
const [project] = process.argv.splice(2, 1);
createRequire(import.meta.url)(`../dist/${project}/main.js`);
