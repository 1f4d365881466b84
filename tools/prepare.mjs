// Runs before anything is installed, so it imports nothing but Node's own modules.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');
export const sourceFolders = ['apps', 'libs', 'bench', 'tools'];

/** @param {string} path */
export const isBuildInput = (path) =>
  /\.(tsx?|mjs|json|css|html|svg)$/.test(path) &&
  !/(\.spec\.ts|\.fixtures\.\w+|openapi\.json)$/.test(path);

/**
 * Runs `command` unless `stamp` shows that it has succeeded on these very `inputs`.
 * @param {{ doing: string, stamp: string, inputs: string[], command: string }} step
 */
function ensure({ doing, stamp, inputs, command }) {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(input).update(readFileSync(join(root, input)));
  const digest = hash.digest('hex');
  const stampFile = join(root, stamp);
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === digest) return true;

  // Standard output belongs to the command that follows: `$(npm run -s assay -- token)`.
  console.error(`${doing}…`);
  const result = spawnSync(command, { cwd: root, shell: true, encoding: 'utf8' });
  if (result.status === 0) writeFileSync(stampFile, digest);
  else console.error(`${result.stdout}${result.stderr}\n\`${command}\` failed.`);
  return result.status === 0;
}

export function install() {
  return ensure({
    doing: 'Installing dependencies',
    stamp: 'node_modules/.assay-stamp',
    inputs: ['package-lock.json'],
    // Nothing here needs an install script, and our own `prepare` is for packing.
    command: 'npm ci --ignore-scripts --include=dev --no-audit --no-fund',
  });
}

export function build() {
  const sources = sourceFolders.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((file) =>
      join(folder, file),
    ),
  );
  return ensure({
    doing: 'Building',
    stamp: 'dist/.assay-stamp',
    inputs: ['package-lock.json', 'nx.json', ...sources.filter(isBuildInput).sort()],
    command: 'npm run build',
  });
}

/** Installs and builds what is missing or stale, and exits if that fails. */
export function prepare() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 20)) {
    console.error(`Assay needs Node 20.20 or later, and this is ${process.version}.`);
    process.exit(1);
  }
  if (!install() || !build()) process.exit(1);
}
