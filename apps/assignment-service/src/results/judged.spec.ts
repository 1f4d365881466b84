import { Random } from '@assay/statistics/simulation';
import { change } from '../experiments/experiments.fixtures';
import { times, useResults } from './results.fixtures';

const { service, probe, results, setUp, seen } = useResults();
const helpful = { name: 'helpful', kind: 'judged', field: 'helpful' };

const scored =
  (event_type) =>
  (unit, arm, answer_id, score, { revision, ...fields } = {}) =>
    seen(unit, arm, {
      event_type,
      metrics: { helpful: score },
      payload: { answer_id, revision },
      ...fields,
    });
const [judge, expert] = ['custom.answer_judged', 'custom.answer_reviewed'].map(scored);

/** One answer for each of so many units an arm. `scoresOf` gives `[judge, expert?]`. */
const answers = (count, scoresOf) =>
  [0, 1].flatMap((arm) =>
    times(count, (at) => {
      const [unit, [judged, reviewed]] = [`${arm}-${at}`, scoresOf(at, arm)];
      const review = reviewed === undefined ? [] : [expert(unit, arm, unit, reviewed)];
      return [judge(unit, arm, unit, judged), ...review];
    }).flat(),
  );

const control = async () => (await results()).metrics[0].variants[0];

it.each([1, 2, 3, 4, 5, 6])('pairs the scores of an answer in whatever order: %i', async (seed) => {
  const random = new Random(seed);
  const isLate = seed > 4;
  await setUp(isLate ? {} : { metrics: [helpful] });
  await service.runJobs();
  await probe.publishEvents(['a', 'b'].map((unit) => seen(unit, 0)));
  service.clock.advance(1000);
  const events = [
    judge('a', 0, 'a1', 5),
    expert('a', 0, 'a1', 1, { revision: 1 }),
    expert('a', 0, 'a1', 2, { revision: 2 }),
    judge('a', 0, 'a2', 4),
    judge('b', 0, 'b1', 1, { revision: 1 }),
    judge('b', 0, 'b1', 3, { revision: 2 }),
    expert('b', 0, 'b1', 4),
    expert('b', 0, 'never judged', 1),
  ];
  while (events.length > 0) {
    const some = times(1 + random.count(1), () =>
      events.splice(Math.floor(random.uniform() * events.length), 1),
    );
    await probe.publishEvents(some.flat());
  }
  if (isLate) await change(service, { metrics: [helpful] }).expect(200);

  const { metrics, warnings } = await results();
  expect(metrics[0].variants[0]).toMatchObject({
    contributing_units: 2,
    judge_mean: 4,
    reviewed: 2,
    mean: 4 + (2 - 5 + (4 - 3)) / 2,
    daily: [{ cumulative_mean: 3 }],
  });
  expect(warnings).toContainEqual(expect.stringContaining("left out are 1 of the experts' scores"));
});

it('names no winner where the judge favours a variant and the experts do not', async () => {
  const alone = {
    name: 'judge',
    kind: 'mean',
    event_type: 'custom.answer_judged',
    field: 'helpful',
  };
  await setUp({ metrics: [helpful, alone] });
  await probe.publishEvents(
    answers(840, (at, arm) => {
      const truth = Number(at % 20 < 12);
      return [Number(at % 20 < (arm ? 15 : 12)), at % 21 === 0 ? truth : undefined];
    }),
  );
  const { recommendation, metrics, warnings } = await results();
  const [corrected, judged] = metrics.map(({ variants }) => variants[1]);
  expect(judged.sequential.p_value).toBeLessThan(0.001);
  expect(corrected).toMatchObject({
    judge_mean: 0.75,
    reviewed: 40,
    mean: expect.closeTo(0.6, 12),
    sequential: { p_value: 1 },
  });
  expect(corrected.variance_reduction).toBeGreaterThan(0.5);
  expect(recommendation.action).toBe('keep_running');
  expect(warnings).toEqual([]);
});

it('ships a variant that the experts confirm, although the judge sees no difference', async () => {
  await setUp({ metrics: [helpful] });
  await probe.publishEvents(answers(200, (at, arm) => [at % 2, Number(at % 5 < (arm ? 4 : 1))]));
  expect((await results()).recommendation).toMatchObject({ action: 'ship' });
});

it('warns of a judge that adds nothing', async () => {
  await setUp({ metrics: [helpful] });
  await probe.publishEvents(
    answers(200, (at) => [at % 2, at % 5 ? undefined : Number(at % 3 > 0)]),
  );
  expect((await results()).warnings).toEqual([expect.stringContaining('the judge adds nothing')]);
});

it('warns when experts leave the answers that they delete without a score', async () => {
  await setUp({ metrics: [helpful] });
  await probe.publishEvents(answers(30, (at) => [at % 2, at < 12 ? at % 2 : undefined]));
  expect((await results()).warnings).toEqual([]);
  const deleted = { metrics: { unchanged: 0 } };
  await probe.publishEvents([21, 23].map((at) => expert(`1-${at}`, 1, `1-${at}`, 0, deleted)));
  expect((await results()).warnings).toEqual([
    expect.stringContaining('decided on 2 of the judged answers of treatment without scoring'),
  ]);
});

it('says how many more reviews a test needs, and gives no mean without one', async () => {
  await setUp({ metrics: [helpful] });
  await probe.publishEvents(answers(30, (at, arm) => [at % 2, arm && at < 9 ? 1 : undefined]));
  const { metrics, warnings } = await results();
  expect(metrics[0].variants).toMatchObject([
    { mean: null, judge_mean: 0.5, reviewed: 0 },
    { reviewed: 9, fixed: null, sequential: null },
  ]);
  expect(warnings).toEqual([
    expect.stringContaining(
      'it needs 1 more reviewed answer, and the control needs 10 more reviewed answers',
    ),
  ]);
});

it("lets a producer's score neither count nor replace the judge's", async () => {
  await setUp({ metrics: [helpful] });
  await probe.publishEvents([judge('a', 0, 'a1', 1), seen('b', 0)]);
  await control();
  await probe.publishEvents([
    judge('a', 0, 'a1', 0, { revision: 9, flags: ['not_from_service'] }),
    judge('b', 0, undefined, 0),
  ]);
  expect(await control()).toMatchObject({ judge_mean: 1, contributing_units: 1 });
  expect((await results()).warnings).toContainEqual(
    expect.stringContaining('Left out: custom.answer_judged events of 2 units'),
  );
});

it('forgets the scores of an erased unit', async () => {
  await setUp({ metrics: [helpful] });
  await probe.publishEvents(answers(2, (at) => [at, 1]));
  await control();
  await probe.erase({ unit_type: 'user', unit_id: '0-0' });
  expect(await control()).toMatchObject({ judge_mean: 1, reviewed: 1, mean: 1 });
});

it.each([
  [{ field: undefined }, 'field'],
  [{ event_type: 'message_sent' }, 'event_type'],
  [{ cap: 1 }, 'cap'],
  [{ filter: { model: 'small' } }, 'filter'],
  [{ kind: 'mean' }, 'event_type'],
])('refuses %j', async (fields, option) => {
  await setUp();
  const { body } = await change(service, { metrics: [{ ...helpful, ...fields }] }).expect(400);
  expect(body.details).toMatchObject([{ field: `metrics[0].${option}` }]);
});
