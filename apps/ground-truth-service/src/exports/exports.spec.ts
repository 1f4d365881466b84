import { createHash } from 'node:crypto';
import { linesOf, numbered, pathOf, toLines, useGroundTruth } from '../ground-truth.fixtures';

const { curator, upload, seed, claimOne, review, browse, download } = useGroundTruth();

describe('an export', () => {
  const full = {
    id: '007',
    bucket: 'maths & logic',
    status: 'approved',
    question: ' =1+1, or "2";\r\n😀? ',
    answer: "'-2\n",
    history: [{ role: 'system', content: 'Be brief.' }],
    refs: ['A passage', { url: 'https://example.com', content: 'Another' }],
    tags: ['a,b', '@c'],
    metadata: { question: 'not this', nested: { n: [1.5, null] } },
  };
  const bare = {
    ...full,
    id: '-1',
    question: '["not a list"]',
    answer: null,
    history: [],
    refs: [],
    tags: [],
    metadata: {},
  };

  it.each(['jsonl', 'csv'])('as %s tells an empty answer from none', async (format) => {
    const items = ['', null, '"', '","",'].map((answer, n) => ({ ...bare, id: `q${n}`, answer }));
    await seed(items);
    await upload((await download({ format })).body, {}, 'copy').expect(200);
    expect(linesOf(await download({}, 'copy'))).toEqual(items);
  });

  it.each(['jsonl', 'csv'])(
    'as %s holds the approved items, and imports back unchanged',
    async (format) => {
      await seed([full, { question: 'Still a draft?' }, bare]);
      const { body } = await download({ format })
        .expect('x-item-count', '2')
        .expect('content-disposition', /faq\./);
      expect((await upload(body, {}, 'copy')).body).toMatchObject({ imported: 2, errors: [] });
      expect(linesOf(await download({}, 'copy'))).toEqual([full, bare]);
      await upload(body, { asDrafts: true }, 'again');
      expect(await browse({ dataset: 'again', status: 'draft' })).toHaveLength(2);
    },
  );

  it('is in the shape of each evaluation tool', async () => {
    await seed([{ ...full, question: 'Why?', answer: 'Because.' }]);
    expect(linesOf(await download({ format: 'promptfoo' }))).toEqual([
      {
        description: '007',
        vars: { question: 'Why?', history: full.history, context: 'A passage\n\nAnother' },
        assert: [{ type: 'equals', value: 'Because.' }],
      },
    ]);
    expect(linesOf(await download({ format: 'ragas' }))).toEqual([
      { user_input: 'Why?', reference: 'Because.', reference_contexts: ['A passage', 'Another'] },
    ]);
    const evals = await download({ format: 'openai-evals' });
    expect(linesOf(evals)).toEqual([
      { input: [...full.history, { role: 'user', content: 'Why?' }], ideal: 'Because.' },
    ]);
    await upload(evals.body, {}, 'copy');
    expect(await browse({ dataset: 'copy' })).toMatchObject([
      { history: full.history, question: 'Why?', answer: 'Because.' },
    ]);
  });

  const several = {
    ...bare,
    question: 'Why?',
    answer: 'So.',
    acceptedAnswers: ['Thus.'],
    candidate: 'No.',
  };

  it.each(['jsonl', 'csv'])('as %s keeps accepted answers and a candidate', async (format) => {
    const items = [
      several,
      { ...several, id: 'none', answer: null },
      { ...bare, id: 'list', answer: `['a']` },
    ];
    await seed(items);
    expect((await upload((await download({ format })).body, {}, 'copy')).body.warnings).toEqual([]);
    expect(linesOf(await download({}, 'copy'))).toEqual(items);
  });

  it('as csv has no columns for those where no item needs them', async () => {
    await seed([full, { ...several, status: 'draft' }]);
    expect((await download({ format: 'csv' })).body.toString()).toMatch(/^.*"metadata"\r\n/);
  });

  it('gives each tool the other answers that it has a place for', async () => {
    await seed([several]);
    const line = async (query) => linesOf(await download(query).expect(200))[0];
    expect(await line({ format: 'openai-evals' })).toHaveProperty('ideal', ['So.', 'Thus.']);
    expect(await line({ format: 'ragas' })).toMatchObject({ reference: 'So.', response: 'No.' });
    expect(await line({ format: 'promptfoo', assert: 'similar' })).toMatchObject({
      assert: [{ type: 'similar', value: ['So.', 'Thus.'] }],
      metadata: { candidate: 'No.' },
    });
    for (const type of ['equals', 'contains', 'factuality'])
      expect((await line({ format: 'promptfoo', assert: type })).assert).toEqual([
        {
          type: 'assert-set',
          threshold: 0.25,
          assert: [
            { type, value: 'So.' },
            { type, value: 'Thus.' },
          ],
        },
      ]);
    await download({ format: 'promptfoo', assert: 'regex' }).expect(400);
    await download({ assert: 'contains' }).expect(400);
  });

  it('gives promptfoo no template and no file to act on', async () => {
    await seed([{ ...full, question: 'file://notes.txt', answer: '{{ x }} {% if %} {#} {"a":1}' }]);
    expect(linesOf(await download({ format: 'promptfoo' }))).toMatchObject([
      {
        vars: { question: '{{ "file" }}://notes.txt' },
        assert: [{ value: '{{ "{" }}{ x }} {{ "{" }}% if %} {{ "{" }}{{ "#" }}} {"a":1}' }],
      },
    ]);
  });

  it('gives promptfoo no file to follow in a history or a candidate', async () => {
    const turn = { role: 'assistant', content: 'file://a', tool_calls: [{ $ref: 'b' }] };
    await seed([{ ...full, history: [turn], candidate: 'file://c' }]);
    expect(linesOf(await download({ format: 'promptfoo' }))).toMatchObject([
      {
        vars: { history: [{ content: ' file://a', tool_calls: [{ ' $ref': 'b' }] }] },
        metadata: { candidate: ' file://c' },
      },
    ]);
  });

  it('loses nothing between its pages, be they many rows or large ones', async () => {
    const rows = numbered(2500).map((row, n) => ({
      ...row,
      status: 'approved',
      answer: 'x'.repeat(n < 60 ? 90_000 : 1),
    }));
    await upload(toLines(rows)).expect(200);
    expect(linesOf(await download()).map(({ id }) => id)).toEqual(rows.map(({ id }) => id));
  });

  it('of a snapshot stays as it was made, and has its hash', async () => {
    await seed([full, { question: 'Approved later?' }]);
    const snapshot = (name) => curator().post('/v1/datasets/faq/snapshots', { name });
    const { body: made } = await snapshot('v1').expect(201);
    expect(made).toMatchObject({ name: 'v1', itemCount: 1, erasedCount: 0, createdBy: 'carol' });

    await review('alice', await claimOne('alice'), { approve: true });
    const { body: reopened } = await curator().post(
      `${pathOf({ ...full, dataset: 'faq' })}/assign`,
      { userId: 'alice' },
    );
    await review('alice', reopened, { approve: true, answer: 'Changed' }).expect(200);
    await snapshot('v1').expect(409);
    const { body: later } = await snapshot('v2');

    const frozen = await download({ snapshot: 'v1' });
    expect(linesOf(frozen)).toEqual([full]);
    expect(createHash('sha256').update(frozen.body).digest('hex')).toBe(made.contentHash);
    expect(later.contentHash).not.toBe(made.contentHash);
    const page = async (query) =>
      (await curator().get('/v1/datasets/faq/snapshots').query(query)).body;
    const first = await page({ limit: 1 });
    expect([first.data, (await page({ cursor: first.pagination.nextCursor })).data]).toEqual([
      [later],
      [made],
    ]);
    await download({ snapshot: 'v3' }).expect(404);
  });
});
