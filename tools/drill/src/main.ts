import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { messageOf } from '@assay/problem-details';
import { Caller } from './caller';
import { Cluster } from './cluster';
import { experimentWorkload } from './experiment-workload';
import { inflictFaults } from './faults';
import { reviewWorkload } from './review-workload';
import { seeded } from './seeded';
import { lastingProblems, recovery, redeliverEverything } from './settle';
import { trainingWorkload } from './training-workload';
import type { Workload } from './workload';

const USAGE = `npm run drill -- [options]

  --seed 1                decides the load, and the order and length of the faults
  --rounds 3              how many times every fault happens
  --break-deduplication   shows that the drill can fail`;

const { values: options } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    rounds: { type: 'string', default: '3' },
    'break-deduplication': { type: 'boolean', default: false },
    help: { type: 'boolean' },
  },
});

async function underLoad(workloads: Workload[], meanwhile: () => Promise<void>): Promise<void> {
  const done = new AbortController();
  const work = async (workload: Workload, worker: number) => {
    while (!done.signal.aborted)
      await workload.step(worker).then(() => sleep(workload.pace.restMs));
  };
  const workers = workloads.flatMap((workload) =>
    Array.from({ length: workload.pace.workers }, (_, worker) => work(workload, worker)),
  );
  await Promise.all([meanwhile().finally(() => done.abort()), ...workers]);
}

async function drill(cluster: Cluster): Promise<string[]> {
  const rounds = Number(options.rounds);
  if (!Number.isInteger(rounds) || rounds < 0 || rounds > 100)
    throw new Error('--rounds takes a whole number up to 100');
  console.log(`Seed ${options.seed}, ${rounds} round(s) of faults.`);
  await cluster.start();
  const caller = new Caller(cluster);
  const draw = seeded(`load ${options.seed}`);
  const workloads = [
    experimentWorkload(caller, draw),
    reviewWorkload(caller),
    trainingWorkload(caller, draw),
  ];
  await Promise.all(workloads.map((workload) => workload.setUp()));
  await underLoad(workloads, () =>
    inflictFaults(cluster, seeded(`faults ${options.seed}`), rounds),
  );

  const check = async () => {
    const unrecovered = await recovery(cluster);
    return [
      ...unrecovered,
      ...(await lastingProblems(
        async () =>
          (await Promise.all(workloads.map((workload) => workload.discrepancies()))).flat(),
        15,
      )),
    ];
  };
  // Checked first without it, since a redelivery would make up for a message that was lost.
  const problems = await check();
  if (options['break-deduplication']) await cluster.sql('TRUNCATE assignment.handled_messages');
  await redeliverEverything(caller);
  problems.push(...(await check()), ...caller.serverErrors, ...cluster.crashes);
  if (problems.length === 0)
    console.log(
      [
        `Held, through ${caller.retries} retries and no 500:`,
        ...workloads.map((workload) => workload.summary()),
      ].join('\n  '),
    );
  return problems;
}

async function main(): Promise<void> {
  if (options.help) {
    console.log(USAGE);
    return;
  }
  const cluster = await Cluster.create();
  const problems = await drill(cluster).catch((error: unknown) => [messageOf(error)]);
  await cluster.stop({ keepFolder: problems.length > 0 });
  if (problems.length > 0)
    console.error(
      [`FAILED. The logs and the data are in ${cluster.folder}`, ...new Set(problems)].join('\n  '),
    );
  process.exit(problems.length > 0 ? 1 : 0);
}

void main();
