import { execFile } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { peakMemoryMb } from './measure';
import type { Rig, Target } from './rig';
import { sampleEvent } from './sample-events';

const CLI = join(__dirname, '../apps/cli/main.js');

function* sampleLines(count: number): Generator<string> {
  for (let start = 0; start < count; start += 1000)
    yield Array.from(
      { length: Math.min(1000, count - start) },
      (_, index) => `${JSON.stringify(sampleEvent(start + index))}\n`,
    ).join('');
}

async function measure(rig: Rig, service: Target, cwd: string, args: string[]): Promise<void> {
  const token = rig.headers().authorization?.replace('Bearer ', '') ?? '';
  const started = performance.now();
  const running = promisify(execFile)(
    process.execPath,
    [CLI, 'events', ...args, '--url', service.url, '--token', token],
    { cwd },
  );
  let peak = 0;
  const watch = setInterval(() => (peak = peakMemoryMb({ pid: running.child.pid }) || peak), 50);
  const { stdout, stderr } = await running.finally(() => clearInterval(watch));
  const seconds = ((performance.now() - started) / 1000).toFixed(0);
  console.log(
    `${args.join(' ')}: ${seconds} s, ${peak} MB; the service so far ${peakMemoryMb(service)} MB. ${(stdout || stderr).trim()}`,
  );
}

/** The time and the peak memory of `assay events import` and `export`, on `--scale` million events. */
export async function benchHistory(rig: Rig): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'assay-history-'));
  rig.onStop(() => rm(folder, { recursive: true, force: true }));
  const service = await rig.service('event-ingestion-service');
  await writeFile(join(folder, 'new.jsonl'), sampleLines(Math.round(1e6 * rig.options.scale)));
  for (const args of [
    ['import', 'new.jsonl'],
    ['export', '-o', 'all.jsonl'],
    ['export', '-o', 'all.parquet'],
    ['import', 'all.parquet'],
  ])
    await measure(rig, service, folder, args);

  const asked = performance.now();
  await rig.call('GET', `${service.url}/api/v1/event-types`);
  console.log(`GET /event-types: ${(performance.now() - asked).toFixed(0)} ms`);
}
