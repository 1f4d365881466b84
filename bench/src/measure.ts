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
  /** An API key to send in place of the rig's token. */
  key?: string;
  /** A POST with the rig's headers, unless it says otherwise. */
  next(): autocannon.Request;
}

/** Sends as fast as the target answers. One answer that is not a success fails the benchmark. */
export async function load(rig: Rig, target: Target, work: Load): Promise<Sample> {
  const result = await autocannon({
    url: target.url,
    method: 'POST',
    headers: { ...rig.headers(), ...(work.key && { authorization: `Bearer ${work.key}` }) },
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

/** Runs the cases in turn, round after round. Gives each one's results, less a round to warm up. */
export async function takeTurns<Case, Result>(
  rig: Rig,
  cases: Record<string, Case>,
  run: (turn: Case) => Promise<Result>,
): Promise<{ name: string; rounds: Result[] }[]> {
  const runs = Object.entries(cases).map(([name, turn]) => ({
    name,
    turn,
    rounds: [] as Result[],
  }));
  for (let round = 0; round <= rig.options.rounds; round++)
    for (const { turn, rounds } of runs) rounds.push(await run(turn));
  return runs.map(({ name, rounds }) => ({ name, rounds: rounds.slice(1) }));
}

const rateOf = (figures?: Figures) => figures?.['per second'] ?? NaN;

/** Prints the cases' medians against the first case. */
export async function compare(
  rig: Rig,
  cases: Record<string, () => Promise<Sample>>,
): Promise<void> {
  const runs = await takeTurns(rig, cases, (run) => measure(rig, run));
  const rows = runs.map(({ name, rounds: measured }) => {
    // The ratio is taken within a round, so that a slow minute cancels out.
    const rounds = measured.map((figures, round): Figures => ({
      ratio: rateOf(figures) / rateOf(runs[0]?.rounds[round]),
      ...figures,
    }));
    const medians = Object.keys(rounds[0] ?? {}).map((figure) => {
      const value = median(rounds.map((figures) => figures[figure] ?? NaN));
      return [figure, Number(value.toFixed(figure === 'ratio' ? 2 : 0))] as const;
    });
    return [name, Object.fromEntries(medians.filter(([, value]) => !Number.isNaN(value)))];
  });
  console.table(Object.fromEntries(rows));
}
