import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { waitUntil } from '@assay/local-stack';
import { ingest } from './ingestion';
import { compare, peakMemoryMb } from './measure';
import { paced, poster, spread } from './paced';
import type { Rig, Target } from './rig';
import { EXPERIMENT_ID, sampleBatch, sampleEvent, VARIANT_IDS } from './sample-events';

const metrics = [
  { name: 'completed', event_type: 'flow_completed', kind: 'conversion' },
  { name: 'tokens', event_type: 'message_sent', kind: 'sum', field: 'token_count' },
  { name: 'latency', event_type: 'message_sent', kind: 'mean', field: 'latency_ms' },
];

async function createExperiment(rig: Rig, url: string, fields: object = {}): Promise<void> {
  const variants = VARIANT_IDS.map((id, index) => ({
    id,
    name: `v${index}`,
    allocation: 0.5,
    config: { policy_version_id: randomUUID() },
  }));
  await rig.call('POST', `${url}/api/v1/experiments`, {
    id: EXPERIMENT_ID,
    name: 'bench',
    unit_type: 'user',
    status: 'active',
    variants,
    metrics,
    ...fields,
  });
}

const UNITS_PER_STATEMENT = 50_000;

/**
 * Every unit has an assignment and events, the dearest case. They are written with SQL, and the
 * service then counts them as it does after a change of metrics.
 */
async function addUnits(rig: Rig, from: number, to: number): Promise<void> {
  for (let first = from; first < to; first += UNITS_PER_STATEMENT)
    await rig.pool.query(
      `WITH assigned AS (
         INSERT INTO assignment.assignments (experiment_key, period, variant_id, assigned_at, unit_type, unit_id)
         SELECT 1, 0, ($1::uuid[])[n % 2 + 1], now() - (n / 2 % 28 + 1) * interval '1 day', 'user', 'unit-' || lpad(n::text, 9, '0')
         FROM generate_series($2::integer, $3::integer - 1) n
         RETURNING *
       )
       INSERT INTO assignment.facts (tenant_id, unit_id, unit_type, occurred_at, received_at, event_type, metrics)
       SELECT 'bench', unit_id, 'user', assigned_at + interval '1 minute', now(), event.*
       FROM assigned, LATERAL (
         SELECT 'message_sent', json_build_object('latency_ms', round(random() * 2000), 'token_count', round(random() * 900))
         UNION ALL SELECT 'flow_completed', NULL WHERE hashtext(unit_id) % 4 = 0
       ) event`,
      [VARIANT_IDS, first, Math.min(to, first + UNITS_PER_STATEMENT)],
    );
  const isCounted = async () => {
    await sleep(1000);
    return (await rig.pool.query('SELECT FROM assignment.tally_queue LIMIT 1')).rowCount === 0;
  };
  if (!(await waitUntil(isCounted, 3_600_000))) throw new Error('The units were never counted');
}

interface Results {
  units: number;
  metrics: { variants: { mean: number | null; contributing_units: number }[] }[];
}

const resultsOf = (rig: Rig, { url }: Target, name = 'bench') =>
  rig.call<Results>('GET', `${url}/api/v1/experiments/${name}/results`);

async function timeResults(rig: Rig, service: Target, units: number) {
  const times = [];
  for (let request = 0; request < rig.options.rounds * 10; request++) {
    const started = performance.now();
    const { metrics } = await resultsOf(rig, service);
    times.push(performance.now() - started);
    const measured = metrics[2]?.variants.reduce((sum, arm) => sum + arm.contributing_units, 0);
    if (measured !== units)
      throw new Error(`The results cover ${measured} units instead of ${units}`);
  }
  return { ...spread(times), 'peak MB': peakMemoryMb(service) };
}

/** One experiment grows from a million units to ten million, and then gets live events. */
export async function benchResults(rig: Rig): Promise<void> {
  const pipeline = await startPipeline(rig);
  let units = 0;
  for (const millions of [1, 10]) {
    const before = units;
    units = Math.round(millions * 1_000_000 * rig.options.scale);
    await addUnits(rig, before, units);
    console.table({
      [`${units} units, three metrics`]: await timeResults(rig, pipeline.assignment, units),
    });
  }
  await timeFreshness(rig, pipeline);
  console.log(`Peak memory of the service: ${peakMemoryMb(pipeline.assignment)} MB`);
}

/** From adding a quantile to an experiment of a million units, until the results show it. */
export async function benchNewMetric(rig: Rig): Promise<void> {
  const units = Math.round(1_000_000 * rig.options.scale);
  const service = await rig.service('assignment-service');
  await createExperiment(rig, service.url);
  await addUnits(rig, 0, units);
  const started = performance.now();
  const p95 = { ...metrics[2], name: 'p95', kind: 'quantile', quantile: 0.95 };
  await rig.call('PATCH', `${service.url}/api/v1/experiments/bench`, {
    metrics: [...metrics, p95],
  });
  const isShown = async () => {
    await sleep(500);
    return (await resultsOf(rig, service)).metrics[3]?.variants[0]?.mean != null;
  };
  if (!(await waitUntil(isShown, 3_600_000))) throw new Error('The quantile was never shown');
  console.log(`The new metric showed after ${((performance.now() - started) / 1000).toFixed(0)} s`);
  console.table({ [`${units} units, four metrics`]: await timeResults(rig, service, units) });
}

type Pipeline = Record<'ingestion' | 'assignment', Target>;

async function startPipeline(rig: Rig): Promise<Pipeline> {
  const transport = await rig.transport();
  const ingestion = await rig.service('event-ingestion-service', transport);
  const assignment = await rig.service('assignment-service', transport);
  await createExperiment(rig, assignment.url);
  return { ingestion, assignment };
}

/** The two take turns, so that each has the machine as it would have its own in production. */
export async function benchConsumer(rig: Rig): Promise<void> {
  const { ingestion, assignment } = await startPipeline(rig);
  const gate = await rig.pool.connect();
  const count = async (table: string) =>
    Number(
      (await rig.pool.query<{ count: string }>(`SELECT count(*) FROM ${table}`)).rows[0]?.count,
    );
  await compare(rig, {
    'ingestion, batches of 100': async () => {
      // Holds the consumer at its first statement, and so builds it a backlog.
      await gate.query('BEGIN; LOCK assignment.handled_messages IN EXCLUSIVE MODE');
      return ingest(rig, ingestion, 100);
    },
    'results consumer': async () => {
      const [stored, handled] = [
        await count('ingestion.events'),
        await count('assignment.handled_messages'),
      ];
      await gate.query('COMMIT');
      return {
        count: stored - handled,
        seconds: await rig.secondsUntil(
          `(SELECT count(*) FROM assignment.handled_messages) >= ${stored}`,
        ),
      };
    },
  });
  gate.release();
  console.log(`Peak memory of the consumer: ${peakMemoryMb(assignment)} MB`);
}

/** Under 1,000 events a second, from sending a marked event to a results request that counts it. */
async function timeFreshness(rig: Rig, { ingestion, assignment }: Pipeline): Promise<void> {
  const id = randomUUID();
  await createExperiment(rig, assignment.url, {
    id,
    name: 'marked',
    metrics: [{ name: 'marks', event_type: 'message_sent', kind: 'count' }],
  });
  const post = poster(rig, `${ingestion.url}/api/v1/events/batch`);

  // Marks are one unit's, and are sent one at a time, so their count says which have arrived.
  const times: number[] = [];
  const mark = async () => {
    const started = performance.now();
    await post({
      events: [
        { ...sampleEvent(-1), experiments: [{ experiment_id: id, variant_id: VARIANT_IDS[0] }] },
      ],
    });
    for (;;) {
      const results = await resultsOf(rig, assignment, 'marked');
      if (results.metrics[0]?.variants[0]?.mean === times.length + 1) break;
      if (performance.now() - started > 60_000)
        throw new Error('An event did not reach the results');
      await sleep(10);
    }
    times.push(performance.now() - started);
  };
  // This one waits for the topic and the consumer group to be set up, and is not reported.
  await mark();

  const seconds = rig.options.seconds * rig.options.rounds * 2;
  const end = performance.now() + seconds * 1000;
  const marking = async () => {
    while (performance.now() < end) await mark().then(() => sleep(70));
  };
  await Promise.all([paced(100, seconds, () => post({ events: sampleBatch(10) })), marking()]);
  console.table({ 'sent to visible in results': spread(times.slice(1)) });
}

export async function benchFreshness(rig: Rig): Promise<void> {
  await timeFreshness(rig, await startPipeline(rig));
}
