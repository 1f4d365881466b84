// Bundles one project, with the libs that it imports, into dist/<project>/main.js.
import { writeFileSync } from 'node:fs';
import { transformFile } from '@swc/core';
import { build } from 'esbuild';
import { swcOptions } from './swc-options.mjs';

const project = process.argv[2];

/**
 * Class names become schema names, and esbuild numbers the inner name in swc's `A = class A`. Its
 * own `keepNames` would cure that by redefining the name of every closure, on every request.
 * @param {string} code
 */
const keepClassNames = (code) => code.replace(/\b(\w+) = class \1\b/g, '$1 = class');

const { metafile } = await build({
  metafile: true,
  entryPoints: [`${project}/src/main.ts`],
  outfile: `dist/${project}/main.js`,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  sourcemap: true,
  plugins: [
    {
      name: 'swc',
      setup(bundler) {
        bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
          contents: keepClassNames(
            (await transformFile(path, { ...swcOptions, sourceMaps: 'inline' })).code,
          ),
        }));
      },
    },
  ],
});

// For `stage.mjs`, which copies the packages that the bundle imports and no others.
const imports = Object.values(metafile.outputs).flatMap((output) =>
  output.imports.map(({ path }) => path),
);
writeFileSync(`dist/${project}/imports.json`, JSON.stringify([...new Set(imports)]));
