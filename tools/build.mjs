// Bundles one project, with the libs that it imports, into dist/<project>/main.js.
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

await build({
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
