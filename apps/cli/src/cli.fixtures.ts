import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtApp, eventually } from '@assay/testing';

/** A folder that only its owner can enter, removed after the file's tests. */
export function useFolder() {
  const path = mkdtempSync(join(tmpdir(), 'assay-cli-'));
  afterAll(() => rmSync(path, { recursive: true, force: true }));
  const write = (name, content) => {
    writeFileSync(join(path, name), content);
    return join(path, name);
  };
  return { path, write };
}

export function spawnAssay(args, env = {}) {
  const child = spawn(process.execPath, [builtApp('cli'), ...args], {
    env: { PATH: process.env.PATH, HOME: process.env.HOME, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const finished = new Promise((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  return { child, output, finished };
}

export const assay = (args, env) => spawnAssay(args, env).finished;

/** Runs `assay start` until it has printed its request. */
export async function launch(env, args = []) {
  const { child, output, finished } = spawnAssay(['start', ...args], env);
  await eventually(
    () => expect(output.stdout.includes('curl') || child.exitCode !== null).toBe(true),
    110_000,
  );
  if (child.exitCode !== null) throw new Error(output.stderr);
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return finished;
  };
  return { stop, output, token: /TOKEN=(\S+)/.exec(output.stdout)[1] };
}
