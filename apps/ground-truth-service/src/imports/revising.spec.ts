import { randomUUID } from 'node:crypto';
import { linesOf, numbered, toLines, useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, upload, seed, claimOne, review, read, browse, download } =
  useGroundTruth();
const revise = async (file, query = {}) =>
  (await upload(file, { onConflict: 'update', ...query }).expect(200)).body;
const undo = (id, dataset = 'faq') => curator().delete(`/v1/datasets/${dataset}/imports/${id}`);
const ids = async () => (await browse()).map(({ id }) => id);

describe('an import that updates', () => {
  it('changes the fields that the file has, and only items that differ', async () => {
    const rest = { bucket: 'b', tags: ['t'], refs: ['r'], acceptedAnswers: ['also'] };
    await seed(numbered(2).map((row) => ({ ...row, ...rest, owner: 'Ada' })));
    const [, same] = await browse();
    const file = 'id,question,answer,level\nq1,Better?,,hard\nq2,Question 2?,Draft,\nq3,New?,New,';
    const counts = { imported: 1, updated: 1, duplicates: 1 };
    expect(await revise(file, { dryRun: true })).toMatchObject({ ...counts, importId: null });
    expect(await revise(file)).toMatchObject(counts);
    expect(await browse()).toMatchObject([
      { ...rest, question: 'Better?', answer: null, metadata: { owner: 'Ada', level: 'hard' } },
      same,
      { id: 'q3' },
    ]);
    expect((await curator().get('/v1/ground-truths/faq/q1/revisions')).body.data).toMatchObject([
      { action: 'revised', actor: 'carol' },
      { answer: 'Draft', content: { question: 'Question 1?' } },
    ]);
    expect(await revise(file)).toMatchObject({ updated: 0, duplicates: 3 });
  });

  const [system, user, assistant] = ['system', 'user', 'assistant'].map((role) => ({
    role,
    content: `From the ${role}`,
  }));
  const question = 'Why?';

  it.each([
    [
      { input: [system, user], ideal: ['right', 'wrong'] },
      { input: [user], ideal: ['right'] },
      { history: [], answer: 'right', acceptedAnswers: [] },
    ],
    [{ question, answer: ['a', 'b'] }, { question, answer: ['a'] }, { acceptedAnswers: [] }],
    [{ question, context: 'Old.' }, { question, context: '' }, { refs: [] }],
    [{ question, system: 'Old.' }, { question, system: '' }, { history: [] }],
    [
      { messages: [user, assistant] },
      { messages: [{ ...user, content: 'New?' }] },
      { answer: null },
    ],
    [{ input: [user, assistant], ideal: 'a' }, { input: [user], ideal: 'a' }, { candidate: null }],
  ])('removes from %j what %j no longer has', async (before, after, item) => {
    await upload(toLines([{ id: '1', ...before }])).expect(200);
    expect(await revise(toLines([{ id: '1', ...after }]))).toMatchObject({ updated: 1 });
    expect(await browse()).toMatchObject([item]);
  });

  it('reopens an approved item whose words change, unless the file approves it', async () => {
    await seed(numbered(3).map((row) => ({ ...row, status: 'approved' })));
    const [first, second, third] = numbered(3);
    const report = await revise(
      toLines([
        { ...first, answer: 'New' },
        { ...second, tags: ['t'] },
        { ...third, answer: 'New', status: 'approved' },
      ]),
    );
    expect(report).toMatchObject({
      updated: 3,
      warnings: [{ row: 1, message: expect.stringContaining('a draft again') }],
    });
    expect((await browse()).map(({ status }) => status)).toEqual(['draft', 'approved', 'approved']);
  });

  it('leaves a claim on a draft, whose holder must read it again, and ends one that it decides', async () => {
    await seed(numbered(2));
    const [held] = [await claimOne('alice'), await claimOne('alice')];
    await revise('id,question,status\nq1,Better?,\nq2,Question 2?,deleted');
    await review('alice', held, { approve: true }).expect(412);
    await review('alice', await read('alice', held), { approve: true }).expect(200);
    expect((await browse())[1]).toMatchObject({ status: 'deleted', assignedTo: null });
  });

  it('takes the first row of an id, in whichever batch the next one is', async () => {
    await seed(numbered(1));
    const again = (answer) => ({ ...numbered(1)[0], answer });
    const report = await revise(
      toLines([again('First'), again('Second'), ...numbered(1200).slice(1), again('Third')]),
    );
    expect(report).toMatchObject({
      updated: 1,
      duplicates: 2,
      warnings: [{ message: expect.stringMatching(/^Row 2 and 1 more: An earlier row/) }],
    });
    expect((await browse())[0].answer).toBe('First');
  });

  it('warns that a file without ids revises nothing', async () => {
    expect((await revise('question,answer\nWhy?,So.')).warnings).toEqual([
      { row: 1, message: expect.stringContaining('no column of ids') },
    ]);
  });
});

describe('undoing an import', () => {
  it('removes what it added, but not what was claimed, changed or put in a snapshot', async () => {
    const { body: before } = await seed([{ id: 'old', question: 'Old?', status: 'skipped' }]);
    await claimOne('bob');
    const rows = numbered(5).map((row, n) => ({ ...row, status: n === 2 ? 'approved' : 'draft' }));
    const { importId } = await revise(toLines([...rows, { id: 'old', question: 'Revised?' }]));
    await claimOne('alice');
    await revise('id,question\nq2,Changed?');
    await curator().post('/v1/datasets/faq/snapshots', { name: 'v1' }).expect(201);

    await undo(importId).query({ dry_run: true }).expect(200, { removed: 2, kept: 3 });
    await undo(importId).expect(200, { removed: 2, kept: 3 });
    await undo(importId).expect(200, { removed: 0, kept: 3 });
    expect(await ids()).toEqual(['old', 'q1', 'q2', 'q3']);
    expect(linesOf(await download({ snapshot: 'v1' }))).toHaveLength(1);
    expect((await curator().get('/v1/datasets/faq/imports')).body.data).toMatchObject([
      { imported: 0, updated: 1 },
      { importId, imported: 5, updated: 1, removed: 2, createdBy: 'carol' },
      { importId: before.importId, imported: 1 },
    ]);
  });

  it('is possible after a file broke off, by the id in the error', async () => {
    const padded = numbered(1200).map(({ question }) => `${question},${'x'.repeat(2500)}\n`);
    const { body } = await upload(`question,notes\n${padded.join('')}"Open`).expect(400);
    await undo(/as ([\da-f-]{36})/.exec(body.error.message)[1]).expect(200, {
      removed: 1200,
      kept: 0,
    });
  });

  it('needs an import of that dataset, in that tenant', async () => {
    const { importId } = (await seed(numbered(1))).body;
    await seed(numbered(1), 'other');
    for (const id of [importId, randomUUID(), 'last']) await undo(id, 'other').expect(404);
    await service
      .as('curator', { tenant: 'neighbour' })
      .delete(`/v1/datasets/faq/imports/${importId}`)
      .expect(404);
    expect(await ids()).toHaveLength(2);
  });
});
