import { randomUUID } from 'node:crypto';
import { TOPICS } from '@assay/events';
import { change, move, split } from '../../experiments/experiments.fixtures';
import { ExperimentWatches1798000000021 } from '../../migrations/1798000000021-experiment-watches';
import { metric, times, useResults } from '../results.fixtures';
import { follow } from './news';

const { service, probe, results, setUp, seen, accepted } = useResults();
const conversion = (fields?) => metric('conversion', fields);

/** New units in each variant, of which the given numbers convert. */
const arrive = (units, conversions) =>
  probe.publishEvents(
    units.flatMap((count, arm) =>
      times(count, (index) => (index < conversions[arm] ? accepted : seen)(randomUUID(), arm)),
    ),
  );

async function news(time = { seconds: 30 }) {
  service.clock.advance(time);
  return (await probe.heard(TOPICS.experiments)).map(({ headers, text }) => ({
    type: headers.ce_type.split('.')[2],
    ...JSON.parse(text),
  }));
}

it('announces a pause and a completion, and neither a dry run nor a refusal', async () => {
  const { id } = await setUp();
  await move(service, 'pause?dry_run=true').expect(200);
  await move(service, 'pause').expect(200);
  await move(service, 'pause').expect(409);
  await move(service, 'complete').send({ winner: 'treatment' }).expect(200);
  await change(service, { description: 'Over' }).expect(200);
  const about = { experiment_id: id, experiment_name: 'ranker', actor: 'tester' };
  expect(await news()).toEqual([
    { type: 'paused', ...about, reason: null },
    { type: 'completed', ...about, winner: 'treatment' },
  ]);
});

it("announces a guardrail's pause, with its reason", async () => {
  await setUp({ auto_pause: true, metrics: [conversion({ role: 'guardrail' })] });
  await arrive([300, 300], [200, 20]);
  expect((await news()).filter(({ type }) => type === 'paused')).toMatchObject([
    { actor: 'assay', reason: expect.stringContaining('worse than the control on the guardrail') },
  ]);
});

it('announces a recommendation once, however many replicas look and however it wavers', async () => {
  await setUp({ metrics: [conversion()] });
  expect(await news()).toEqual([]);
  const replica = await service.replica();
  await arrive([300, 300], [60, 150]);
  service.clock.advance({ seconds: 30 });
  await Promise.all([service.runJobs(), replica.runJobs()]);
  await replica.stop();
  const { recommendation } = await results();
  const told = [{ type: 'recommended', action: 'ship', ...recommendation, units: 600 }];
  expect(await news()).toMatchObject(told);

  await arrive([300, 300], [150, 60]);
  expect((await results()).recommendation.action).toBe('keep_running');
  expect(await news()).toMatchObject(told);
  await arrive([300, 300], [0, 200]);
  expect(await news()).toMatchObject(told);
  expect(await news({ days: 2 })).toMatchObject(told);

  await arrive([600, 600], [600, 0]);
  expect(await news()).toMatchObject([...told, { action: 'keep_control' }]);
});

it('announces that an experiment has reached its end without a result', async () => {
  const end_at = new Date(service.clock.nowMs() + 3_600_000).toISOString();
  await setUp({ metrics: [conversion()], end_at });
  expect(await news()).toEqual([]);
  expect(await news({ hours: 1 })).toMatchObject([{ action: 'inconclusive' }]);
});

it('announces a sample-ratio alarm once, and again for an analysis that has started anew', async () => {
  await setUp({ metrics: [] });
  await arrive([300, 100], [0, 0]);
  const variants = [{ units: 300, expected_units: 200 }, { units: 100 }];
  expect(await news()).toMatchObject([{ type: 'sample_ratio_alarm', variants }]);
  expect(await news()).toHaveLength(1);

  await change(service, { analysis_start: service.clock.now().toISOString() }).expect(200);
  await arrive([300, 100], [0, 0]);
  expect(await news()).toHaveLength(2);
});

it('keeps quiet about what an experiment showed before the upgrade', async () => {
  await setUp({ metrics: [conversion()], variants: split({ a: 0.5, b: 0.5 }) });
  await arrive([300, 300], [60, 150]);
  await service.sql('DELETE FROM experiment_watches');
  // The migration's own backfill, on the table that it has already made.
  await new ExperimentWatches1798000000021().up({
    query: (text) => service.sql(text.replace('CREATE TABLE', 'CREATE TABLE IF NOT EXISTS')),
  });
  expect(await news()).toEqual([]);
  expect(await news({ days: 2 })).toEqual([]);
  await arrive([600, 600], [600, 0]);
  expect(await news()).toMatchObject([{ action: 'keep_control' }]);
});

it.each([
  ['a wobble', 'A-A-A-A', 'A......'],
  ['two close variants', 'ABABAB', 'AB....'],
  ['a return that lasts a day', 'ABAAAAA', 'AB....A'],
  ['a return after a quiet day', 'A-----A', 'A.....A'],
  ['a return after a shorter lull', 'A--AAAAAA', 'A........'],
])('tells of %s, seen every six hours', (_, values, expected) => {
  let track;
  const told = [...values].map((value, index) => {
    const step = follow(track, value === '-' ? null : value, index * 6 * 3_600_000);
    track = step.track;
    return step.isNews ? value : '.';
  });
  expect(told.join('')).toBe(expected);
});
