import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, percentile, takeTurns } from './measure';
import type { Rig } from './rig';

/** Posts JSON over kept connections. `fetch` would cost the machine more than the service does. */
export function poster(rig: Rig, url: string): (body: unknown) => Promise<void> {
  const options = { method: 'POST', headers: rig.headers(), agent: new Agent({ keepAlive: true }) };
  return (body) =>
    new Promise((resolve, reject) => {
      const call = request(url, options, (response) =>
        response
          .resume()
          .on('end', () =>
            response.statusCode === 200
              ? resolve()
              : reject(new Error(`${url} answered ${String(response.statusCode)}`)),
          ),
      );
      call.on('error', reject).end(JSON.stringify(body));
    });
}

/**
 * Starts the work on a fixed schedule, whether or not earlier work has finished, and gives the
 * milliseconds from when each was due. So a stall counts against all the requests that it delays.
 */
export async function paced(
  perSecond: number,
  seconds: number,
  work: (index: number) => Promise<unknown>,
): Promise<number[]> {
  const started = performance.now();
  const times: Promise<number>[] = [];
  for (let index = 0; index < perSecond * seconds; index++) {
    const due = started + (index * 1000) / perSecond;
    while (performance.now() < due) await sleep(1);
    times.push(work(index).then(() => performance.now() - due));
  }
  return Promise.all(times);
}

export const spread = (times: number[]): Record<string, number> => ({
  samples: times.length,
  'median ms': Number(percentile(times, 0.5).toFixed(1)),
  'p99 ms': Number(percentile(times, 0.99).toFixed(1)),
});

/** The cases take turns at one pace. The first shows how much of a stall is the machine's own. */
export async function comparePaced(
  rig: Rig,
  perSecond: number,
  cases: Record<string, (index: number) => Promise<unknown>>,
): Promise<void> {
  const runs = await takeTurns(rig, cases, (work) => paced(perSecond, rig.options.seconds, work));
  const rows = runs.map(({ name, rounds }) => {
    const usual = median(rounds.map((times) => percentile(times, 0.99)));
    return [
      name,
      { ...spread(rounds.flat()), 'p99 ms of the median round': Number(usual.toFixed(1)) },
    ];
  });
  console.table(Object.fromEntries(rows));
}
