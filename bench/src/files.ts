import { execFile } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { request } from 'undici';
import { peakMemoryMb, timed } from './measure';
import type { Benchmark, Rig } from './rig';
import { cpuMicros } from './usage';

const run = promisify(execFile);
const WRITERS = ['pyarrow==26.0.1', 'XlsxWriter==3.3.6'];
const ROWS = {
  'rows.xlsx': 100_000,
  'long.xlsx': 100_000,
  'rows.parquet': 1_000_000,
  'chats.parquet': 1_000_000,
  'rows.csv.gz': 1_000_000,
};

/** Into a service of its own, whose peak memory is then this file's alone. */
async function measure(rig: Rig, path: string, dataset: string) {
  const service = await rig.service('ground-truth-service');
  const started = cpuMicros(service.pid);
  const [answer, ms] = await timed(async () => {
    // fetch gives up on an answer that takes five minutes.
    const response = await request(`${service.url}/v1/datasets/${dataset}/import`, {
      method: 'POST',
      headers: rig.headers(),
      body: createReadStream(path),
      headersTimeout: 0,
    });
    return (await response.body.json()) as { imported?: number; status?: number };
  });
  const figures = [
    `${((await stat(path)).size / 1e6).toFixed(1)} MB`,
    `${(ms / 1000).toFixed(1)} s`,
    `${((cpuMicros(service.pid) - started) / 1e6).toFixed(1)} s of the service's CPU`,
    `peak memory ${peakMemoryMb(service)} MB`,
  ];
  return { answer, figures: figures.join(', ') };
}

/** Imports files that other programs wrote. It installs those with pip. */
export const benchFiles: Benchmark = async (rig) => {
  const folder = await mkdtemp(join(tmpdir(), 'assay-bench-files-'));
  rig.onStop(() => rm(folder, { recursive: true }));
  const python = join(folder, 'python/bin/python');
  await run('python3', ['-m', 'venv', join(folder, 'python')]);
  await run(python, ['-m', 'pip', 'install', '-q', ...WRITERS]);

  const bomb = join(folder, 'bomb.gz');
  await writeFile(bomb, Array<Buffer>(256).fill(gzipSync(Buffer.alloc(2 ** 24, 'question\n'))));
  const refusal = await measure(rig, bomb, 'bomb');
  if (refusal.answer.status !== 413) throw new Error('A file of 4 GiB was not refused');
  console.log(`gzip that inflates to 4 GiB, refused: ${refusal.figures}`);

  for (const [name, usual] of Object.entries(ROWS)) {
    const [path, rows] = [join(folder, name), Math.round(usual * rig.options.scale)];
    await run(python, [join(__dirname, '../../bench/write_files.py'), path, String(rows)]);
    const { answer, figures } = await measure(rig, path, name);
    if (answer.imported !== rows) throw new Error(`${name} gave ${JSON.stringify(answer)}`);
    console.log(`${name}, ${rows} rows: ${figures}`);
  }
};
