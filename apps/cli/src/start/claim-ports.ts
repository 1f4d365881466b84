import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isPortBusy, waitUntil } from '@assay/local-stack';

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function firstBusy(ports: number[]): Promise<number | undefined> {
  for (const port of ports) if (await isPortBusy(port)) return port;
  return undefined;
}

export const portInUse = (port: number): Error =>
  new Error(
    `Port ${port} is in use: stop what listens there, or set PORT_BASE to use other ports.`,
  );

export async function requireFreePorts(ports: number[]): Promise<void> {
  const busy = await firstBusy(ports);
  if (busy) throw portInUse(busy);
}

/** Makes sure that no other launcher uses the data folder, and returns a function that frees it. */
export async function claimDataDir(dataDir: string, ports: number[]): Promise<() => void> {
  const file = join(dataDir, 'launcher.json');
  if (existsSync(file)) {
    const last = JSON.parse(readFileSync(file, 'utf8')) as { pid: number; ports: number[] };
    // The children of a launcher that was killed take a moment to notice. Its id alone proves
    // nothing, since another program may have it by now.
    const gone = await waitUntil(
      async () => !(await firstBusy(last.ports)),
      isAlive(last.pid) ? 3000 : 15_000,
    );
    if (!gone && isAlive(last.pid))
      throw new Error(
        `Assay is already running on ${dataDir} (process ${last.pid}), and port ${String(await firstBusy(last.ports))} is in use.`,
      );
  }
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  writeFileSync(file, JSON.stringify({ pid: process.pid, ports }));
  return () => rmSync(file, { force: true });
}
