import { randomUUID } from 'node:crypto';
import { change, move } from '../experiments/experiments.fixtures';
import { metric, useResults } from '../results/results.fixtures';

const { service, probe, results, setUp, seen, accepted, at } = useResults();

const about = (answer_id, value, { revision, unit = 'ada', ...fields } = {}) =>
  accepted(unit, 0, value, { payload: { answer_id, revision }, ...fields });
const means = async () => (await results()).metrics.map(({ variants }) => variants[0].mean);
const oneByOne = async (events) => {
  for (const event of events) await probe.publishEvents([event]);
};

it('corrects every kind of metric, and again when the experiment is counted anew', async () => {
  const metrics = [
    metric('conversion', { filter: { 'metrics.value': { $gt: 50 } } }),
    metric('count'),
    metric('sum'),
    metric('mean'),
    metric('quantile', { quantile: 0.5 }),
    metric('ratio', { field: 'value', denominator: { event_type: 'plan_accepted' } }),
  ];
  await setUp({ metrics });
  await probe.publishEvents([seen('ada', 0, at(-1))]);
  await results();
  await oneByOne([about('a1', 100), about('a2', 4)]);
  expect(await means()).toEqual([1, 2, 104, 52, 52, 52]);
  await probe.publishEvents([about('a1', 2)]);
  expect(await means()).toEqual([0, 2, 6, 3, 3, 3]);
  await change(service, { metrics: [...metrics, metric('sum', { name: 'cap', cap: 9 })] });
  expect(await means()).toEqual([0, 2, 6, 3, 3, 3, 6]);
});

it.each([
  ['revision', () => [{ revision: 9, ...at(1) }, { revision: 10 }]],
  ['timestamp', () => [{ received_at: at(2).timestamp }, at(1)]],
  ['time of receipt', () => [{}, { received_at: at(1).timestamp }]],
])('finds the latest by its %s, in any order and however often it comes', async (_, fields) => {
  await setUp({ metrics: [metric('sum')] });
  await probe.publishEvents([seen('ada', 0, at(-1))]);
  await results();
  const pair = (id) =>
    fields().map((own, index) => about(id, index ? 1 : 100, { event_id: randomUUID(), ...own }));
  const orders = [pair('a'), pair('b').reverse(), pair('c'), pair('d').reverse()];
  await oneByOne([...orders[0], ...orders[1]]);
  await probe.publishEvents([...orders[2], ...orders[3]]);
  expect(await means()).toEqual([4]);
  await probe.publishEvents(orders.flat().filter(({ metrics }) => metrics.value === 100));
  expect(await means()).toEqual([4]);
});

it('replaces an event whole, whatever the form of its id', async () => {
  await setUp({ metrics: [metric('sum')] });
  const [uuid, long] = [randomUUID(), randomUUID().repeat(1000)];
  await probe.publishEvents([7, uuid, long, 'nul\0', 'unscored'].map((id) => about(id, 100)));
  await probe.publishEvents([
    ...['7', uuid.toUpperCase(), long, 'nul\0'].map((id) => about(id, 1)),
    about('unscored', 0, { metrics: {} }),
  ]);
  expect(await means()).toEqual([4]);
});

it('replaces no event of another type or person, and no part of an answer', async () => {
  const [other, message] = ['custom.judged', 'message_sent'].map((event_type) => ({ event_type }));
  await setUp({
    metrics: [{}, other, message].map((type, n) => metric('sum', { name: `m${n}`, ...type })),
  });
  await oneByOne([
    about('a1', 2),
    about('a1', 4, { unit: 'ben' }),
    about('a1', 8, other),
    about('a1', 16, message),
    about('a1', 32, message),
    ...['', '', null, null].map((id) => about(id, 100)),
  ]);
  expect(await means()).toEqual([406 / 2, 8 / 2, 48 / 2]);
});

it('takes a correction from another id of the same person', async () => {
  await setUp({ metrics: [metric('sum')] });
  const session = { unit_type: 'session', unit_id: 'visit' };
  await oneByOne([
    seen('ada', 0, { links: [session], ...at(-1) }),
    about('a1', 100, session),
    about('a1', 1, at(1)),
  ]);
  expect(await means()).toEqual([1]);
});

it('lets an event that comes too late to count replace nothing', async () => {
  await setUp({ metrics: [metric('sum'), metric('mean', { window_hours: 1 })] });
  await oneByOne([about('a1', 1), about('a1', 2, at(2))]);
  service.clock.advance({ hours: 3 });
  await move(service, 'complete').expect(200);
  await probe.publishEvents([about('a1', 3, at(1)), seen('ada', 0, at(-1))]);
  expect(await means()).toEqual([2, 1]);

  // As a verdict is: given after the end, and dated as its answer was.
  await probe.publishEvents([about('a1', 4, { revision: 1, ...at(-3) })]);
  expect(await means()).toEqual([4, 4]);
});
