import { existsSync, readFileSync } from 'node:fs';
import autocannon from 'autocannon';
import type { Rig, Target } from './rig';

export interface Sample {
  perSecond: number;
  p99Ms?: number;
  cpuMicros?: number;
}

export const percentile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length * share)] ?? NaN;

export const median = (values: number[]): number => percentile(values, 0.5);

/** Empty where there is no `/proc`, which makes the figures that need it NaN. */
function processFile({ pid }: Target, name: string): string {
  const path = `/proc/${String(pid)}/${name}`;
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}

export const peakMemoryMb = (target: Target): number =>
  Math.round(Number(/VmHWM:\s+(\d+)/.exec(processFile(target, 'status'))?.[1]) / 1024);

function cpuMicros(target: Target): number {
  const [user, system] = processFile(target, 'stat').replace(/.*\) /, '').split(' ').slice(11, 13);
  return (Number(user) + Number(system)) * 10_000;
}

export interface Load {
  connections: number;
  /** A POST with the rig's headers, unless it says otherwise. */
  next(): autocannon.Request;
}

/** Sends as fast as the target answers. One answer that is not a success fails the benchmark. */
export async function load(rig: Rig, target: Target, work: Load): Promise<Sample> {
  const cpuBefore = cpuMicros(target);
  const result = await autocannon({
    url: target.url,
    method: 'POST',
    headers: rig.headers(),
    connections: work.connections,
    duration: rig.options.seconds,
    requests: [{ setupRequest: (request) => ({ ...request, ...work.next() }) }],
  });
  if (result.non2xx + result.errors > 0)
    throw new Error(`${target.url}: ${result.non2xx} refusals and ${result.errors} errors`);
  return {
    perSecond: result['2xx'] / result.duration,
    p99Ms: result.latency.p99,
    cpuMicros: (cpuMicros(target) - cpuBefore) / result['2xx'],
  };
}

/** Runs the cases in turn, round after round, and prints their medians against the first case. */
export async function compare(
  rig: Rig,
  cases: Record<string, () => Promise<Sample>>,
): Promise<void> {
  const runs = Object.entries(cases).map(([name, run]) => ({ name, run, samples: [] as Sample[] }));
  for (let round = 0; round <= rig.options.rounds; round++) {
    for (const { run, samples } of runs) {
      const sample = await run();
      // Round 0 warms up.
      if (round > 0) samples.push(sample);
    }
  }
  const middle = (samples: Sample[], figure: keyof Sample) =>
    Math.round(median(samples.map((sample) => sample[figure] ?? NaN)));
  // Taken within each round, so that a slow minute of the machine cancels out.
  const ratio = (samples: Sample[]) =>
    median(
      samples.map(
        ({ perSecond }, round) => perSecond / (runs[0]?.samples[round]?.perSecond ?? NaN),
      ),
    );
  const rows = runs.map(({ name, samples }) => {
    const figures = {
      'per second': middle(samples, 'perSecond'),
      ratio: Number(ratio(samples).toFixed(2)),
      'p99 ms': middle(samples, 'p99Ms'),
      'CPU µs a request': middle(samples, 'cpuMicros'),
    };
    return [
      name,
      Object.fromEntries(Object.entries(figures).filter(([, value]) => !Number.isNaN(value))),
    ];
  });
  console.table(Object.fromEntries(rows));
}
