import autocannon from 'autocannon';
import type { Rig, Target } from './rig';

export { peakMemoryMb } from './usage';

export interface Sample {
  /** Requests, or events where a request holds several. */
  count: number;
  seconds: number;
  p99Ms?: number;
}

export const percentile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length * share)] ?? NaN;

export const median = (values: number[]): number => percentile(values, 0.5);

/** The work's result, and how many milliseconds it took. */
export async function timed<T>(work: () => Promise<T>): Promise<[T, number]> {
  const started = performance.now();
  return [await work(), performance.now() - started];
}

export interface Load {
  connections: number;
  /** A POST with the rig's headers, unless it says otherwise. */
  next(): autocannon.Request;
}

/** Sends as fast as the target answers. One answer that is not a success fails the benchmark. */
export async function load(rig: Rig, target: Target, work: Load): Promise<Sample> {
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
  return { count: result['2xx'], seconds: result.duration, p99Ms: result.latency.p99 };
}

type Figures = Record<string, number>;

async function measure(rig: Rig, run: () => Promise<Sample>): Promise<Figures> {
  const before = rig.cpuByPart();
  const { count, seconds, p99Ms = NaN } = await run();
  const cpu = Object.entries(rig.cpuByPart()).map(([part, micros]): [string, number] => [
    `µs ${part}`,
    (micros - (before[part] ?? 0)) / count,
  ]);
  return { 'per second': count / seconds, 'p99 ms': p99Ms, ...Object.fromEntries(cpu) };
}

/** Runs the cases in turn, round after round, and prints their medians against the first case. */
export async function compare(
  rig: Rig,
  cases: Record<string, () => Promise<Sample>>,
): Promise<void> {
  const runs = Object.entries(cases).map(([name, run]) => ({ name, run, rounds: [] as Figures[] }));
  for (let round = 0; round <= rig.options.rounds; round++) {
    let baseline: number | undefined;
    for (const { run, rounds } of runs) {
      const figures = await measure(rig, run);
      const rate = figures['per second'] ?? NaN;
      // Round 0 warms up. The ratio is taken within a round, so that a slow minute cancels out.
      if (round > 0) rounds.push({ ratio: rate / (baseline ??= rate), ...figures });
    }
  }
  const rows = runs.map(({ name, rounds }) => {
    const medians = Object.keys(rounds[0] ?? {}).map((figure) => {
      const value = median(rounds.map((figures) => figures[figure] ?? NaN));
      return [figure, Number(value.toFixed(figure === 'ratio' ? 2 : 0))] as const;
    });
    return [name, Object.fromEntries(medians.filter(([, value]) => !Number.isNaN(value)))];
  });
  console.table(Object.fromEntries(rows));
}
