// node tools/stage.mjs <app> <folder>
// Makes the folder that an app's image holds: its build, and the packages that it needs to run, at
// their locked versions, copied from the workspace.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { root } from './prepare.mjs';

const [app = '', folder = ''] = process.argv.slice(2);
const built = join(root, 'dist/apps');
if (!folder || !existsSync(join(built, app, 'main.js'))) {
  console.error(
    'Usage, after a build: node tools/stage.mjs <a folder name under apps/> <target folder>',
  );
  process.exit(1);
}

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const { packages } = readJson(join(root, 'package-lock.json'));

// `assay migrate` and `assay doctor` start the services' programs, from the folders beside their own.
const companions =
  app === 'cli' ? readdirSync(join(root, 'apps')).filter((name) => name.endsWith('-service')) : [];
const programs = [app, ...companions];

/** @type {string[]} */
const imports = programs.flatMap((name) => readJson(join(built, name, 'imports.json')));
const direct = new Set(
  imports
    .filter((name) => !isBuiltin(name))
    .map((name) => name.replace(/^((@[^/]+\/)?[^/]+).*/, '$1')),
);
// Swagger UI loads it by name, and declares it only as an optional peer.
if (direct.has('@nestjs/swagger')) direct.add('@fastify/static');

/**
 * Where Node would find a package, starting from another.
 * @param {string} name @param {string} from @returns {string | undefined}
 */
function locate(name, from) {
  const path = join(from, 'node_modules', name);
  if (existsSync(join(root, path))) return path;
  return from
    ? locate(name, from.slice(0, Math.max(0, from.lastIndexOf('/node_modules/'))))
    : undefined;
}

const needed = new Set([...direct].map((name) => join('node_modules', name)));
for (const path of needed) {
  const {
    dependencies,
    optionalDependencies,
    peerDependencies = {},
    peerDependenciesMeta = {},
    dev,
  } = packages[path];
  if (dev) throw new Error(`${app} needs ${path}, which is only a development dependency`);
  const peers = Object.keys(peerDependencies).filter(
    (name) => !peerDependenciesMeta[name]?.optional,
  );
  for (const name of [...Object.keys({ ...dependencies, ...optionalDependencies }), ...peers]) {
    const found = locate(name, path);
    if (found) needed.add(found);
  }
  const source = join(root, path);
  cpSync(source, join(folder, path), {
    recursive: true,
    filter: (file) => file !== join(source, 'node_modules'),
  });
}

for (const name of programs) {
  cpSync(join(built, name), companions.length > 0 ? join(folder, name) : folder, {
    recursive: true,
    filter: (file) => file !== join(built, name, 'imports.json'),
  });
}
if (companions.length > 0) writeFileSync(join(folder, 'main.js'), `require('./${app}/main.js');\n`);
cpSync(join(root, 'LICENSE'), join(folder, 'LICENSE'));
const dependencies = Object.fromEntries(
  [...direct].sort().map((name) => [name, packages[`node_modules/${name}`].version]),
);
const manifest = {
  name: `assay-${app}`,
  version: packages[''].version,
  private: true,
  license: 'MIT',
  dependencies,
};
writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
