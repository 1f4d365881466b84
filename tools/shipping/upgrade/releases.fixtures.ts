import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { waitUntil } from '@assay/local-stack';
import { root, run } from '../shipping.fixtures';

export const RELEASES = JSON.parse(readFileSync(join(root, 'releases.json'), 'utf8'));
export const BUILD_TIMEOUT_MS = 20 * 60_000;

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'assay-ci/releases');

async function requireCommit(commit) {
  try {
    await run('git', ['cat-file', '-e', `${commit}^{commit}`]);
  } catch (cause) {
    const isShallow = (await run('git', ['rev-parse', '--is-shallow-repository'])).includes('true');
    const advice = isShallow
      ? 'This clone is shallow: run `git fetch --unshallow`.'
      : 'Fetch it, or correct releases.json.';
    throw new Error(`The released commit ${commit} is not in the history. ${advice}`, { cause });
  }
}

/** The folder gets its name last, so one that exists is complete. */
async function build(commit, folder) {
  const draft = mkdtempSync(`${folder}.building-`);
  try {
    const archive = join(draft, 'source.tar');
    await run('git', ['archive', `--output=${archive}`, commit]);
    await run('tar', ['-xf', archive], { cwd: draft });
    rmSync(archive);
    await run('npm', ['ci', '--ignore-scripts', '--include=dev', '--no-audit'], { cwd: draft });
    await run('npm', ['run', 'prepare'], { cwd: draft });
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function isHeld(claim) {
  try {
    const pid = Number(readFileSync(claim, 'utf8'));
    return pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** The folder of a release, installed from its own lock file and built by its own scripts. */
export async function builtRelease({ commit }) {
  const folder = join(CACHE, commit);
  if (existsSync(folder)) return folder;
  await requireCommit(commit);
  mkdirSync(CACHE, { recursive: true });

  // Two test files ask at once. The claim only saves work: two builds would do no harm.
  const claim = `${folder}.pid`;
  if (isHeld(claim)) await waitUntil(async () => !isHeld(claim), BUILD_TIMEOUT_MS / 2);
  if (existsSync(folder)) return folder;
  writeFileSync(claim, String(process.pid));
  try {
    await build(commit, folder);
  } finally {
    rmSync(claim, { force: true });
  }
  return folder;
}

export const entryOf = (tree, app) => join(tree, 'dist/apps', app, 'main.js');

/** From the built service, so that a stale `openapi.json` cannot hide a change. */
export const openApiOf = async (tree, app) =>
  JSON.parse(await run(process.execPath, [entryOf(tree, app), 'openapi']));
