import { gzipSync } from 'node:zlib';
import { useProbe } from '@assay/testing';
import { approved, messagesOf, outputs, RUNS, useRuns } from './runs.fixtures';

const { service, curator, sme, seed, configure, claimOne, review, ...runs } = useRuns();
const { send, submit, refusalOf, get, compare, snapshot, edit } = runs;
const probe = useProbe(service);

describe('submitting a run', () => {
  beforeEach(() => seed(approved(4)));

  it('scores every item, and a missing one as zero', async () => {
    await edit('q2', { acceptedAnswers: ['Two'] });
    const run = await submit('main', 'id,output\nq1," ANSWER 1"\nq2,two\nq3,The answer is 3');
    expect(run).toMatchObject({
      items: 4,
      missing: 1,
      rejected: 0,
      warnings: [],
      judge: null,
      scores: {
        exact: { mean: 0.5, ci: [expect.closeTo(0.15004, 4), expect.closeTo(0.84996, 4)] },
        f1: { mean: expect.closeTo((2 + 2 / 3) / 4), ci: [0, 1] },
      },
    });
    const { errors, warnings, rejected, ...view } = run;
    expect(await get('/main')).toEqual(view);
    const first = await get('/main/items', { limit: 3 });
    expect(first.data[0]).toMatchObject({ id: 'q1', output: ' ANSWER 1' });
    expect((await get('/main/items', { cursor: first.pagination.nextCursor })).data).toEqual([
      { id: 'q4', output: null, scores: { exact: 0, f1: 0 }, judgeFailure: null },
    ]);
  });

  it('reports unknown, repeated and absent ids by row', async () => {
    await seed([{ id: 'draft', question: 'Not yet?' }]);
    const run = await submit('main', 'id,output\nq1,Answer 1\ndraft,x\nq1,x\n,x\nQ2,Answer 2');
    expect(run).toMatchObject({ rejected: 4, missing: 3, scores: { exact: { mean: 0.25 } } });
    expect(run.errors).toEqual([
      { row: 3, message: 'Row 3: the id "draft" is not among the approved items' },
      { row: 4, message: 'Row 4: the id "q1" is repeated. Only row 2 is scored.' },
      { row: 5, message: 'Row 5, column "id": is empty' },
      { row: 6, message: 'Row 6: the id "Q2" is not among the approved items' },
    ]);
  });

  it.each([
    ['id,output\n1,x', {}, /no output for any of the approved items.*Row 2: the id "1"/],
    ['id,output\nq1,', {}, /no output for any/],
    ['id,answer\nq1,Answer 1', {}, /no column "output"/],
    ['id,output,cost\nq1,x,1', { lowerIsBetter: 'costs' }, /no score "costs".*There are: "cost"/],
    ['id,output\nq1,x', { lowerIsBetter: 'exact' }, /no score "exact"/],
    ['id,output,a\nq1,x,1', { lowerIsBetter: 'a', higherIsBetter: 'a' }, /both/],
    ['id,output,ms\nq1,x,12 ms', { lowerIsBetter: 'ms' }, /Row 2, column "ms": "12 ms" is not/],
    ['id;output;ms\nq1;x;1.250\nq2;x;95,5', {}, /"ms" has both 95,5 and 1.250/],
    ['id,output\nq1,x', { provider: 'echo' }, /for a file that promptfoo wrote/],
    ['[{"id": "q1", "output": "x"}, {"id": "q2"', {}, /ends too early/],
  ])('refuses %j with %j, and stores nothing', async (file, query, message) => {
    expect(await refusalOf(file, query)).toMatch(message);
    expect((await get('')).data).toEqual([]);
  });

  it('rejects an output that is longer than any answer can be', async () => {
    const run = await submit(
      'main',
      outputs(2, (n) => ({ output: 'x'.repeat(99_999 + n) })),
    );
    expect(messagesOf(run.errors)).toEqual([
      'Row 2, column "output": has more than 100,000 characters',
    ]);
  });

  it('keeps an output as it is spelt, and tells an empty one from none', async () => {
    const file =
      '{"id":"q1","reply":1.50}\n{"id":"q2","reply":{"a": [1]}}\n{"id":"q3","reply":""}\n{"id":"q4","reply":null}';
    expect((await submit('main', gzipSync(file), { output: 'reply' })).missing).toBe(1);
    const { data } = await get('/main/items');
    expect(data.map(({ output }) => output)).toEqual(['1.50', '{"a":[1]}', '', null]);
  });

  it('scores against a snapshot as it was', async () => {
    await snapshot('v1');
    await edit('q1', { acceptedAnswers: ['Later'] });
    await seed(approved(5));
    const file = outputs(5, (n) => n === 1 && { output: 'Later' });
    const run = await submit('main', file, { snapshot: 'v1' });
    expect(run).toMatchObject({ snapshot: 'v1', items: 4, scores: { exact: { mean: 0.75 } } });
    expect(messagesOf(run.errors)).toEqual(['Row 5: the id "q5" is not among the items of "v1"']);
    await send('other', file, { snapshot: 'v2' }).expect(404);
  });

  it('replaces a run only when asked, and never with a faulty file', async () => {
    await submit('main', outputs(4));
    await send('main', outputs(2)).expect(409);
    await send('main', outputs(5), { replace: true }).expect(400);
    expect((await get('/main')).missing).toBe(0);
    const wrong = outputs(4, () => ({ output: 'No idea' }));
    expect((await submit('main', wrong, { replace: true })).scores.exact.mean).toBe(0);
    expect((await get('')).data).toHaveLength(1);
  });

  it('replaces no run with one that lacks many more outputs', async () => {
    await submit('new', outputs(2));
    expect(await refusalOf(outputs(1), { replace: true })).toMatch(/no output for 3 of 4 items/);
    expect((await get('/new')).missing).toBe(2);
    expect((await submit('new', outputs(3), { replace: true })).missing).toBe(1);
  });

  it('gives a name to one of two that ask at once', async () => {
    const answers = await Promise.all([send('main', outputs(4)), send('main', outputs(4))]);
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409]);
  });

  it("lists and deletes runs, for their tenant's curators only", async () => {
    for (const name of ['a', 'b', 'c']) await submit(name, outputs(4));
    await sme('alice').get(RUNS).expect(403);
    await service.as('curator', { tenant: 'neighbour' }).delete(`${RUNS}/b`).expect(404);
    await curator().delete(`${RUNS}/b`).expect(204);
    await curator().get(`${RUNS}/b`).expect(404);
    const first = await get('', { limit: 1 });
    const rest = await get('', { cursor: first.pagination.nextCursor });
    expect([...first.data, ...rest.data].map(({ name }) => name)).toEqual(['c', 'a']);
  });
});

describe('further scores', () => {
  beforeEach(() => seed(approved(4)));
  const meansOf = ({ scores: { exact, f1, ...others } }) =>
    Object.entries(others).map(([name, { direction, mean }]) => [name, direction, mean]);

  it('count a missing item as zero only where zero is the worst', async () => {
    const values = { helpful: 4, latencyMs: 100, logprob: -2, edits: 3, tokens_per_second: 8 };
    const file = [...outputs(2, () => values), { id: 'q3', output: null, latencyMs: 1 }];
    const run = await submit('main', file, { lowerIsBetter: 'edits' });
    expect(meansOf(run)).toEqual([
      ['helpful', 'higher', 2],
      ['latencyMs', 'lower', 100],
      ['logprob', 'higher', -2],
      ['edits', 'lower', 3],
      ['tokens_per_second', 'higher', 4],
    ]);
    expect(messagesOf(run.warnings).join()).toMatch(/"latencyMs" is taken to be better when lower/);
    expect(messagesOf(run.warnings).join()).not.toContain('edits');
  });

  it('are the columns that are mostly numbers', async () => {
    const file = [
      ';id;output;answer;note;seed;f1;passed;grade;share',
      '0;q1;x;1;fine;7;0,5;TRUE;2;5%',
      '1;q2;x;2;12;7;1;false;N/A;6%',
      '2;q3;x;3;poor;7;0;true;1,234;7%',
      '3;q4;x;4;;7;0,5;True;4;8%',
    ];
    const run = await submit('main', file.join('\n'), { ignore: 'seed' });
    expect(meansOf(run)).toEqual([
      ['file.f1', 'higher', 0.5],
      ['passed', 'higher', 0.75],
      ['grade', 'higher', 3],
    ]);
    expect(messagesOf(run.errors)).toEqual([
      'Row 4, column "grade": "1,234" is not a plain number, such as 1234.5',
    ]);
    expect(run.warnings[0].message).toMatch(/"share": "5%".*the column is no score/);
  });

  it('can be nested, and have any name', async () => {
    const file = '{"id":"q1","output":"x","scores":{"__proto__":4,"constructor":8}}';
    await submit('main', file);
    await submit('new', file);
    expect(Object.keys((await compare()).scores)).toEqual([
      'exact',
      'f1',
      '__proto__',
      'constructor',
    ]);
  });
});

it('warns of captured answers that were scored badly and approved unchanged', async () => {
  const rubric = ['correct', 'toxic'].map((name) => ({ name, kind: 'boolean' }));
  await configure({ capture: { sampleRate: 1 }, rubric });
  const reviews = [
    { scores: { correct: false } },
    { scores: { correct: true, toxic: true } },
    { scores: { correct: true, toxic: false } },
    { scores: { correct: false }, answer: 'Corrected' },
    { scores: { correct: false }, answer: null },
  ];
  for (const [at, body] of reviews.entries()) {
    await probe.publishEvents(
      ['user', 'bot'].map((sender) => ({
        event_type: 'message_sent',
        unit_id: `asker-${at}`,
        context: { session_id: `chat-${at}` },
        payload: { sender, message_text: `Words ${at} of the ${sender}` },
      })),
    );
    await review('alice', await claimOne('alice'), { approve: true, ...body }).expect(200);
  }
  await seed(approved(1));
  expect(messagesOf((await submit('main', outputs(1))).warnings)).toEqual([
    expect.stringContaining('2 captured answers were approved unchanged'),
  ]);
});

describe('what a run holds', () => {
  const stored = async () => JSON.stringify(await service.sql('SELECT * FROM run_items'));

  it('goes with the person whom an item came from', async () => {
    await configure({ capture: { sampleRate: 1 } });
    await probe.publishEvents(
      ['user', 'bot'].map((sender) => ({
        event_type: 'message_sent',
        unit_id: 'user-1',
        context: { session_id: 's1' },
        payload: { sender, message_text: `Words of the ${sender}` },
      })),
    );
    const { body: item } = await review('alice', await claimOne('alice'), { approve: true });
    await seed(approved(2));
    await snapshot('v1');
    const file = [...outputs(2), { id: item.id, output: 'The secret again' }];
    await submit('main', file, { snapshot: 'v1' });
    await submit('new', file);
    expect(await stored()).toContain('secret');

    await probe.erase({ unit_type: 'user', unit_id: 'user-1' });
    expect(await stored()).not.toContain('secret');
    expect(await get('/main')).toMatchObject({
      items: 2,
      erased: 1,
      scores: { exact: { mean: 1 } },
    });
    expect(await compare()).toMatchObject({ verdict: 'not_worse', items: 2 });
  });

  it('goes with its dataset', async () => {
    await seed(approved(1));
    await submit('main', [{ id: 'q1', output: 'Soon gone' }]);
    await curator().delete('/v1/datasets/faq').expect(204);
    expect(await stored()).not.toContain('Soon gone');
    await seed(approved(1));
    expect((await get('')).data).toEqual([]);
  });
});
