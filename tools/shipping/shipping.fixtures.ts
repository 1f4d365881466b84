import { execFile } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve as resolvePath } from 'node:path';
import { parseAllDocuments } from 'yaml';

export const root = join(__dirname, '../..');
export const APPS = readdirSync(join(root, 'k8s/base'));

/** Without what npm and Jest add, which would steer an npm that a test starts. */
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD|NODE_ENV)/.test(name)),
);

/** Resolves with the command's output, or rejects with it. */
export function run(command, args, options = {}) {
  return new Promise((resolve, reject) => {
    execFile(
      command,
      args,
      { cwd: root, env: cleanEnv, maxBuffer: 2 ** 26, ...options },
      (error, stdout, stderr) =>
        error ? reject(new Error(`${error.message}\n${stdout}${stderr}`)) : resolve(stdout),
    );
  });
}

/** The blocks of commands on a page of the manual, from a heading on. */
export function commandsIn(page, heading) {
  const [, rest] = readFileSync(join(root, 'docs', page), 'utf8').split(`# ${heading}\n`);
  return [...rest.matchAll(/```sh\n(.*?)```/gs)].map(([, commands]) => commands);
}

/** A folder outside the checkout that any user can read, removed after the file's tests. */
export function useOutsideFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'assay-shipping-'));
  chmodSync(folder, 0o755);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function render(kustomization) {
  const text = await run('kustomize', ['build', resolvePath(root, 'k8s', kustomization)]);
  const objects = parseAllDocuments(text).map((document) => document.toJS());
  const of = (kind, app) =>
    objects.find(
      (object) =>
        object.kind === kind && object.metadata.labels?.['app.kubernetes.io/name'] === app,
    );
  return { text, objects, of };
}

/** Edits an overlay in a copy of `k8s`, as an operator would, and returns its path for `render`. */
export function copyOverlay(folder, name, edit) {
  cpSync(join(root, 'k8s'), join(folder, 'k8s'), { recursive: true });
  const overlay = join(folder, 'k8s/overlays', name);
  const file = join(overlay, 'kustomization.yaml');
  writeFileSync(file, edit(readFileSync(file, 'utf8')));
  return overlay;
}
