import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ingest } from './ingestion';
import { compare, median, peakMemoryMb } from './measure';
import { paced, poster, spread } from './paced';
import type { Rig } from './rig';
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

/** Every unit has an assignment and events, the dearest case. They are written as the consumer would. */
export async function benchResults(rig: Rig): Promise<void> {
  const units = Math.round(1_000_000 * rig.options.scale);
  const service = await rig.service('assignment-service');
  await createExperiment(rig, service.url);
  await rig.pool.query(
    `WITH assigned AS (
       INSERT INTO assignment.assignments (experiment_key, period, variant_id, assigned_at, unit_type, unit_id)
       SELECT 1, 0, ($1::uuid[])[n % 2 + 1], now() - n % 28 * interval '1 day', 'user', 'user-' || n FROM generate_series(1, $2) n
       RETURNING *
     )
     INSERT INTO assignment.participants (experiment_key, period, mixed, pinned, first_event_at, variant_id, unit_id, unit_types, figures, counts, sums)
     SELECT 1, 0, false, false, assigned_at, variant_id, unit_id, '{user}',
       ARRAY['message_sent', E'message_sent\\nlatency_ms', E'message_sent\\ntoken_count', 'flow_completed'],
       ARRAY[3, 3, 3, round(random())], ARRAY[0, random() * 2000, random() * 900, 0]
     FROM assigned`,
    [VARIANT_IDS, units],
  );
  await rig.pool.query('VACUUM ANALYZE assignment.assignments, assignment.participants');

  const seconds = [];
  for (let round = 0; round < rig.options.rounds; round++) {
    const started = performance.now();
    const results = await rig.call<{ units: number }>(
      'GET',
      `${service.url}/api/v1/experiments/bench/results`,
    );
    if (results.units !== units)
      throw new Error(`The results cover ${results.units} units instead of ${units}`);
    seconds.push((performance.now() - started) / 1000);
  }
  console.log(
    `Results for ${units} units and three metrics: ${median(seconds).toFixed(2)} s, in ${peakMemoryMb(service)} MB`,
  );
}

async function startPipeline(rig: Rig) {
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
export async function benchFreshness(rig: Rig): Promise<void> {
  const { ingestion, assignment } = await startPipeline(rig);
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
      const results = await rig.call<{ metrics: { variants: { mean: number | null }[] }[] }>(
        'GET',
        `${assignment.url}/api/v1/experiments/marked/results`,
      );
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
