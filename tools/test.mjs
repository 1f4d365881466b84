// Jest, after a build: some tests run the services as the processes that production runs.
import { prepare, root } from './prepare.mjs';

prepare();
process.chdir(root);
process.env.NODE_ENV = 'test';
const { run } = await import('jest');
await run(process.argv.slice(2));
