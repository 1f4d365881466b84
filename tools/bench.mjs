import { createRequire } from 'node:module';
import { prepare } from './prepare.mjs';

prepare();
createRequire(import.meta.url)('../dist/bench/main.js');
