// `node settings-probe.fixtures.mjs <tree> <file>` prints what each app of the tree declares, and
// what its own loader makes of each environment in the file, which maps apps to lists of them.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const [tree, file] = process.argv.slice(2);
const requireInTree = createRequire(join(tree, 'package.json'));
const { swcOptions } = await import(pathToFileURL(join(tree, 'tools/swc-options.mjs')).href);
requireInTree('reflect-metadata');

/** A built service exports nothing, so this bundles the same source again, with the tree's tools. */
async function load(contents) {
  const { transformFile } = requireInTree('@swc/core');
  const { outputFiles } = await requireInTree('esbuild').build({
    stdin: { contents, resolveDir: tree },
    absWorkingDir: tree,
    bundle: true,
    write: false,
    packages: 'external',
    platform: 'node',
    plugins: [
      {
        name: 'swc',
        setup: (bundler) =>
          bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
            contents: (await transformFile(path, swcOptions)).code,
          })),
      },
    ],
  });
  const module = {};
  new Function('module', 'require', '__dirname', outputFiles[0].text)(module, requireInTree, tree);
  return module.exports;
}

function schemaOf({ type, isArray, ...rest }) {
  // A boolean here, but a list in a schema. Loading shows what is required.
  delete rest.required;
  const named = typeof type === 'function' ? type.name.toLowerCase() : type;
  const { minItems, maxItems, ...item } = rest;
  return isArray && named !== 'array'
    ? { type: 'array', minItems, maxItems, items: { ...item, type: named } }
    : { ...rest, type: named };
}

async function service(app) {
  const { loadSettings, ...exported } = await load(`
    export * from './apps/${app}/src/service';
    export { loadSettings } from './libs/platform/src/settings/load-settings';`);
  const { settings, defaultPort } = Object.values(exported).find((each) => each?.settings);
  const metadata = (key, name) => Reflect.getMetadata(`swagger/${key}`, settings.prototype, name);
  const names = metadata('apiModelPropertiesArray').map((name) => name.slice(1));
  return {
    declared: Object.fromEntries(
      names.map((name) => [name, schemaOf(metadata('apiModelProperties', name))]),
    ),
    read(env) {
      const loaded = loadSettings(settings, env);
      const values = Object.fromEntries(names.map((name) => [name, loaded[name] ?? null]));
      return { ...values, PORT: loaded.PORT ?? defaultPort };
    },
  };
}

/** The console declares nothing, so its settings are the variables that it looks at. */
async function webConsole(environments) {
  const { readSettings } = await load(`export * from './apps/console/src/server/settings'`);
  const declared = {};
  const note = (env, name) => ((declared[name] = {}), env[name]);
  for (const env of environments) attempt(readSettings, new Proxy(env, { get: note }));
  return { declared, read: readSettings };
}

function attempt(read, env) {
  try {
    return { settings: read(env) };
  } catch (error) {
    return { error: error.message.replace(/\s+/g, ' ') };
  }
}

const report = {};
for (const [app, environments] of Object.entries(JSON.parse(readFileSync(file, 'utf8')))) {
  const { declared, read } = await (app === 'console' ? webConsole(environments) : service(app));
  report[app] = { declared, outcomes: environments.map((env) => attempt(read, env)) };
}
console.log(
  JSON.stringify(report, (_key, value) =>
    value instanceof Map ? Object.fromEntries(value) : value,
  ),
);
