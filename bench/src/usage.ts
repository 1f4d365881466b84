// What processes use, from `/proc`. Where there is none, the figures are NaN and are left out.
import { readFileSync } from 'node:fs';

function read(pid: number | undefined, name: string): string {
  try {
    return readFileSync(`/proc/${String(pid)}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

export const peakMemoryMb = ({ pid }: { pid: number | undefined }): number =>
  Math.round(Number(/VmHWM:\s+(\d+)/.exec(read(pid, 'status'))?.[1]) / 1024);

/** With its children, living and ended, since PostgreSQL works in those. */
export function cpuMicros(pid: number | undefined): number {
  const ticks = read(pid, 'stat').replace(/.*\) /, '').split(' ').slice(11, 15);
  const children = read(pid, `task/${String(pid)}/children`)
    .split(' ')
    .filter(Boolean);
  const own = ticks.length > 0 ? ticks.reduce((sum, tick) => sum + Number(tick) * 10_000, 0) : NaN;
  return children.reduce((sum, child) => sum + (cpuMicros(Number(child)) || 0), own);
}
