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

/** @param {string[]} files */
function digest(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(file).update(readFileSync(join(root, file)));
  return hash.digest('hex');
}

/** @param {string} folder */
export const filesIn = (folder) =>
  existsSync(join(root, folder))
    ? readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
        .map((file) => join(folder, file))
        .sort()
    : [];

/**
 * Runs `command`, and shows its output only if it fails.
 * @param {string} doing @param {string} command
 */
function run(doing, command) {
  // Standard output belongs to the command that follows: `$(npm run -s assay -- token)`.
  console.error(`${doing}…`);
  const { status, stdout, stderr } = spawnSync(command, {
    cwd: root,
    shell: true,
    encoding: 'utf8',
  });
  if (status !== 0) console.error(`${stdout}${stderr}\n\`${command}\` failed.`);
  return status === 0;
}

/**
 * Runs `command` unless `stamp` shows that it has succeeded on these very `inputs`, and that its
 * `outputs` are as it left them.
 * @param {{ doing: string, stamp: string, inputs: string[], outputs?: () => string[], command: string }} step
 */
function ensure({ doing, stamp, inputs, outputs, command }) {
  const inputDigest = digest(inputs);
  const state = () => inputDigest + (outputs ? digest(outputs()) : '');
  const stampFile = join(root, stamp);
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === state()) return true;
  if (!run(doing, command)) return false;
  writeFileSync(stampFile, state());
  return true;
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
  const sources = sourceFolders.flatMap(filesIn);
  return ensure({
    doing: 'Building',
    stamp: 'dist/.assay-stamp',
    inputs: ['package-lock.json', 'nx.json', ...sources.filter(isBuildInput)],
    // `nx test` and `nx serve` also write to dist/, perhaps from an edit that has since been undone.
    outputs: () => filesIn('dist').filter((file) => /(main\.js|index\.html)$/.test(file)),
    command: 'npm run build',
  });
}

/** @param {string} app */
export const buildApp = (app) => run(`Building ${app}`, `npx nx build ${app}`);

/** Installs and builds what is missing or stale, and exits if that fails. */
export function prepare() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 20)) {
    console.error(`Assay needs Node 20.20 or later, and this is ${process.version}.`);
    process.exit(1);
  }
  if (!install() || !build()) process.exit(1);
}
