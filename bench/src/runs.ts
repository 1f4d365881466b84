import { ALPHA } from '@assay/statistics';
import { RUN_CASES, worseRate } from '@assay/statistics/simulation';
import { peakMemoryMb, timed } from './measure';
import type { Benchmark, Rig } from './rig';

const SERVICE = 'ground-truth-service';
const TARGET = { items: 100_000, seconds: 10, mb: 250 };

const answerTo = (n: number) =>
  `About ${n % 90} minutes for a household of ${n % 7}, including the time to heat the oven.`;

/** In another order than the items. One in `wrongEvery` is in other words. */
function outputs(items: number, wrongEvery: number): string {
  const rows = Array.from({ length: items }, (_, at) => {
    const n = items - 1 - at;
    const wordy = `It depends on the oven, but most people find that recipe ${n} takes them about ${n % 80} minutes from start to finish.`;
    const output = n % wrongEvery === 0 ? wordy : answerTo(n);
    return JSON.stringify({ id: `q${n}`, output, latency_ms: 200 + ((n * wrongEvery) % 900) });
  });
  return rows.join('\n');
}

async function post(rig: Rig, url: string, body: string) {
  const response = await fetch(url, { method: 'POST', headers: rig.headers(), body });
  if (!response.ok) throw new Error(`${url} answered ${await response.text()}`);
  return (await response.json()) as { items?: number; missing?: number };
}

export const benchRuns: Benchmark = async (rig) => {
  const items = Math.ceil(TARGET.items * rig.options.scale);
  const rows = Array.from(
    { length: items },
    (_, n) => `q${n},How long is recipe ${n}?,"${answerTo(n)}",approved`,
  );
  const importer = await rig.service(SERVICE);
  await post(
    rig,
    `${importer.url}/v1/datasets/bench/import`,
    `id,question,answer,status\n${rows.join('\n')}`,
  );

  // Another process, so that the peak is not the import's.
  const service = await rig.service(SERVICE);
  const url = `${service.url}/v1/datasets/bench/runs`;
  const report = async <T>(name: string, work: () => Promise<T>) => {
    const before = rig.cpuByPart();
    const [result, ms] = await timed(work);
    const after = rig.cpuByPart();
    const cpu = (part: string) => (((after[part] ?? NaN) - (before[part] ?? NaN)) / 1e6).toFixed(1);
    console.log(
      `${name}: ${(ms / 1000).toFixed(1)} s; CPU ${cpu('server')} s in the service and ${cpu('PostgreSQL')} s in PostgreSQL; peak memory so far ${peakMemoryMb(service)} MB`,
    );
    return result;
  };
  for (const [name, wrongEvery] of Object.entries({ main: 2, change: 1 })) {
    const file = outputs(items, wrongEvery);
    const run = await report(`Score ${items} items, ${100 / wrongEvery}% inexact`, () =>
      post(rig, `${url}?name=${name}`, file),
    );
    if (run.items !== items || run.missing !== 0)
      throw new Error(`The run gave ${JSON.stringify(run)}`);
  }
  await report('Read a run', () => rig.call('GET', `${url}/main`));
  const { verdict } = await report('Compare two', () =>
    rig.call<{ verdict: string }>('GET', `${url}/change/compare/main`),
  );
  if (verdict !== 'worse') throw new Error(`The worse run was found ${verdict}`);
  console.log(`The target for ${TARGET.items} items is ${TARGET.seconds} s and ${TARGET.mb} MB.`);
};

/** Compares simulated runs, and fails if equal ones are too often found to be worse. */
export function benchGate(scale: number): void {
  console.log('\ngate: false alarms (power), by the number of items');
  const trials = Math.ceil(2000 * scale);
  const percent = (share: number, digits: number) => `${(share * 100).toFixed(digits)}%`;
  const rates: number[] = [];
  const rows = Object.entries(RUN_CASES).map(([name, draw]) => {
    const cells = [10, 30, 100, 1000].map((items) => {
      const falseAlarms = worseRate(draw, { items, trials, seed: rates.length + 1 });
      const power = worseRate(draw, { items, trials: Math.ceil(trials / 10), loss: 0.2 });
      rates.push(falseAlarms);
      return [items, `${percent(falseAlarms, 1)} (${percent(power, 0)})`] as const;
    });
    return [name, Object.fromEntries(cells)];
  });
  console.table(Object.fromEntries(rows));
  if (Math.max(...rates) > ALPHA) throw new Error(`More than ${percent(ALPHA, 0)} false alarms`);
}
