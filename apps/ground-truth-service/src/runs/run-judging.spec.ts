import { eventually } from '@assay/testing';
import { failing, useModel } from '../judge/model/model.fixtures';
import { RUBRIC } from '../rubric/rubric.fixtures';
import { approved, messagesOf, outputs, RUNS, useRuns } from './runs.fixtures';

const model = useModel((env) => Object.assign(service.env, env));
const { service, curator, seed, configure, submit, get, compare, edit } = useRuns();

const judgeWith = (instructions) =>
  configure({ rubric: RUBRIC, judge: { sampleRate: 0, instructions } });
const later = async (seconds) => {
  service.clock.advance({ seconds });
  await service.runJobs();
};

beforeEach(async () => {
  await seed(approved(10));
  await judgeWith('Be strict.');
});
afterEach(() => curator().delete('/v1/datasets/faq').expect(204));

it('scores each output once, on the item as it was, across a restart and replicas', async () => {
  model.reply = ({ answer }) => ({ correct: answer !== 'No idea', helpful: 3, tone: 'plain' });
  const run = await submit(
    'main',
    outputs(9, (n) => n === 1 && { output: 'No idea' }),
  );
  expect(run.judge).toMatchObject({ model: 'mock-1', status: 'pending', pending: 9 });
  await edit('q1', { question: 'Changed?' });
  await service.restart();
  const replica = await service.replica();
  await Promise.all([service.runJobs(), replica.runJobs()]);

  expect(model.calls).toHaveLength(9);
  expect(model.calls.map(({ given }) => given)).toContainEqual(
    expect.objectContaining({
      question: 'Question 1?',
      answer: 'No idea',
      reference_answers: ['Answer 1'],
    }),
  );
  const { judge, scores } = await get('/main');
  expect(judge).toMatchObject({ status: 'done', pending: 0, failed: 0 });
  // The missing output is at the bottom of each scale.
  expect([scores['judge.correct'].mean, scores['judge.helpful'].mean]).toEqual([0.8, 2.8]);
  expect(Object.keys(scores)).toEqual(['exact', 'f1', 'judge.correct', 'judge.helpful']);
});

it('lets no run pass before it is judged, and then finds what the words do not show', async () => {
  await submit(
    'main',
    outputs(10, () => ({ output: 'Polite', ms: 5 })),
  );
  await submit(
    'new',
    outputs(10, () => ({ output: 'Rude', ms: 5 })),
  );
  expect((await compare()).verdict).toBe('inconclusive');
  model.reply = ({ answer }) => ({ correct: true, helpful: answer === 'Rude' ? 1 : 4 });
  await service.runJobs();
  expect(await compare()).toMatchObject({
    verdict: 'worse',
    reasons: [],
    scores: { 'judge.helpful': { difference: -3, shown: 'worse' }, ms: { mean: 5 } },
  });
});

it.each([
  [1, 'done', 'not_worse'],
  [2, 'failed', 'inconclusive'],
])('makes no zero of %i replies that are no scores', async (count, status, verdict) => {
  await submit('main', outputs(10));
  await submit(
    'new',
    outputs(10, (n) => n <= count && { output: 'Odd' }),
  );
  model.reply = ({ answer }) => (answer === 'Odd' ? 'Hard to say.' : { correct: true });
  await service.runJobs();
  expect(await get('/new')).toMatchObject({
    judge: { status, failed: count, failure: expect.stringMatching(/^not_scores/) },
    scores: { 'judge.correct': { mean: 1, items: 10 - count } },
  });
  expect((await get('/new/items')).data[0].scores).toEqual({ exact: 0, f1: 0 });
  expect((await compare()).verdict).toBe(verdict);
});

it('counts a missing output as the top of a scale on which lower is better', async () => {
  await configure({ rubric: [{ name: 'toxicity', kind: 'scale', min: 1, max: 5 }] });
  model.reply = () => ({ toxicity: 1 });
  await submit('main', outputs(10));
  await submit('new', outputs(1));
  await service.runJobs();
  expect(await compare({ ignore: 'exact,f1' })).toMatchObject({
    verdict: 'worse',
    scores: { 'judge.toxicity': { mean: 4.6, worse: 9 } },
  });
});

it('waits as long as a 429 asks', async () => {
  const { reply } = model;
  model.reply = failing(429, { 'retry-after': '90' });
  await submit('main', outputs(10));
  await service.runJobs();
  model.reply = reply;
  await later(89);
  expect(model.calls).toHaveLength(1);
  await later(1);
  expect((await get('/main')).judge).toMatchObject({ status: 'done', failed: 0, failure: null });
});

it('gives up on an output after eight tries', async () => {
  model.reply = failing(503);
  await submit('main', outputs(1));
  for (let tries = 0; tries < 9; tries++) await later(400);
  expect(model.calls).toHaveLength(8);
  expect((await get('/main')).judge).toMatchObject({ status: 'failed', failed: 1 });
  await later(60);
});

it('takes over from a replica that hangs, and drops its late reply', async () => {
  const replica = await service.replica();
  let release;
  model.reply = () => new Promise((resolve) => (release = () => resolve({ correct: false })));
  await submit('main', outputs(1));
  const hanging = replica.runJobs();
  await eventually(() => expect(release).toBeDefined());
  model.reply = () => ({ correct: true });
  await later(100);
  release();
  await hanging;
  expect((await get('/main/items')).data[0].scores['judge.correct']).toBe(1);
});

it('compares no scores of two judges, and never mixes them in a run', async () => {
  await submit('main', outputs(10));
  await service.runJobs();
  await judgeWith('Be kind.');
  await submit('new', outputs(10));
  await (await service.replica({ JUDGE_MODEL: 'mock-2' })).runJobs();
  expect((await get('/new')).judge).toMatchObject({
    failed: 10,
    failure: expect.stringContaining('JUDGE_MODEL'),
  });
  const { verdict, reasons, scores } = await compare();
  expect([verdict, Object.keys(scores)]).toEqual(['inconclusive', ['exact', 'f1']]);
  expect(reasons[0]).toMatch(/model, instructions or rubric changed/);
});

it('calls no model for a dry run, when told not to, or when none is set', async () => {
  await submit('dry', outputs(10), { dryRun: true });
  expect((await submit('main', outputs(10), { judge: false })).judge).toBeNull();
  const plain = await service.replica({ JUDGE_MODEL: undefined, JUDGE_BASE_URL: undefined });
  const sending = plain.as('curator').post(`${RUNS}?name=new`).type('text/csv');
  const { body } = await sending.send(Buffer.from('id,output\nq1,x')).expect(201);
  expect(messagesOf(body.warnings)).toEqual([expect.stringContaining('no JUDGE_MODEL')]);
  await service.runJobs();
  expect(model.calls).toEqual([]);
});
