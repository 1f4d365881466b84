import { approved, messagesOf, useRuns } from '../runs.fixtures';

const { seed, submit, refusalOf, get } = useRuns();

/** With the members that Assay reads, as promptfoo 0.126 writes them. */
const result = (description, response, more = {}) => ({
  cost: 0.002,
  id: `uuid-of-${description}`,
  latencyMs: 30,
  namedScores: { toxicity: 1 },
  prompt: { raw: 'Question?', label: 'chat.txt: {{question}}' },
  promptIdx: 0,
  provider: { id: 'echo', label: '' },
  response,
  score: 1,
  testCase: { description, vars: { question: 'Question?' } },
  testIdx: 0,
  failureReason: 0,
  ...more,
});
const asJson = (results) =>
  JSON.stringify(
    {
      evalId: 'eval-1',
      results: { version: 3, prompts: [{ id: 'p', raw: '"results": [{' }], results, stats: {} },
      config: { tests: [{ description: 'q1' }] },
    },
    null,
    2,
  );

beforeEach(() => seed(approved(5)));

it.each([
  ['JSON', asJson],
  ['JSON Lines', (results) => results],
])('reads %s, where an error is no output and a failed assertion is one', async (_, write) => {
  const broke = { failureReason: 2, score: 0, namedScores: {} };
  const run = await submit(
    'main',
    write([
      result('q1', { output: 'Answer 1' }),
      result('q2', { error: '429 busy' }, { ...broke, error: '429 busy' }),
      result('q3', { output: { a: 1 } }, { error: 'Expected…', failureReason: 1, score: 0 }),
      result('q4', undefined, { ...broke, error: 'Error: boom' }),
      result('q5', { output: 'Answer 5' }, { ...broke, error: 'The grader is down' }),
      result(undefined, { output: 'Whose?' }),
    ]),
  );
  expect(Object.keys(run.scores)).toEqual(['exact', 'f1', 'toxicity', 'promptfoo']);
  expect(run.scores.toxicity.direction).toBe('higher');
  expect(messagesOf([...run.errors, ...run.warnings])).toEqual([
    expect.stringMatching(/^Row 6, column "testCase": has no description/),
    'Row 2 and 1 more: promptfoo got an error in place of an output, such as "429 busy"',
  ]);
  const { data } = await get('/main/items');
  expect(data.map(({ output, scores }) => [output, scores.promptfoo])).toEqual([
    ['Answer 1', 1],
    [null, 0],
    ['{"a":1}', 0],
    [null, 0],
    ['Answer 5', undefined],
  ]);
});

it('takes latency and cost only when they are named, and not from the cache', async () => {
  const cached = result('q2', { output: 'x', cached: true }, { latencyMs: 0 });
  const file = asJson([result('q1', { output: 'x' }), cached]);
  const { scores } = await submit('main', file, { lowerIsBetter: 'latencyMs' });
  expect(scores.latencyMs).toMatchObject({ direction: 'lower', items: 1, mean: 30 });
  expect(scores.cost).toBeUndefined();
});

it('does not choose among several prompts or providers', async () => {
  const large = { id: 'http', label: 'large' };
  const file = asJson([
    result('q1', { output: 'first' }),
    result('q1', { output: 'second' }, { promptIdx: 1, prompt: { label: 'brief' } }),
    result('q1', { output: 'third' }, { promptIdx: 2, provider: large }),
  ]);
  expect(await refusalOf(file)).toMatch(/several runs.*prompt "brief", provider "echo"/);
  expect(await refusalOf(file, { prompt: 'chat.txt' })).toMatch(/several runs/);
  expect(await refusalOf(file, { provider: 'small' })).toMatch(/no such.*provider "large"/);
  await submit('main', file, { prompt: 'chat.txt', provider: 'large' });
  expect((await get('/main/items')).data[0].output).toBe('third');
});

it('refuses a file that breaks off among its results', async () => {
  const file = asJson([result('q1', { output: 'x' }), result('q2', { output: 'y' })]);
  expect(await refusalOf(file.slice(0, file.indexOf('uuid-of-q2')))).toMatch(/ends too early/);
});
