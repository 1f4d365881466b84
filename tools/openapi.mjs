// Rewrites each service's committed OpenAPI document from its handlers.
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { prepare, root } from './prepare.mjs';

prepare();
for (const app of readdirSync(join(root, 'apps')).filter((name) => name.endsWith('-service'))) {
  const document = execFileSync(process.execPath, [
    join(root, 'dist/apps', app, 'main.js'),
    'openapi',
  ]);
  writeFileSync(join(root, 'apps', app, 'openapi.json'), document);
}
