import { numbered, pathOf, useGroundTruth } from '../ground-truth.fixtures';
import { RUBRIC } from '../rubric/rubric.fixtures';

const { service, curator, sme, seed, configure, claimOne, review, reopen, read, browse, download } =
  useGroundTruth();

let item;
beforeEach(async () => {
  await seed(numbered(2));
  await configure({ rubric: RUBRIC });
  item = await claimOne('alice');
});
const write = async (body) => (item = (await review('alice', item, body).expect(200)).body);
const faults = async (body) => (await review('alice', item, body).expect(400)).body.details;

describe('scores and a comment', () => {
  it('are saved bit by bit, and every version keeps its own', async () => {
    await write({ approve: false, scores: { helpful: 2, tone: 'curt' }, comment: 'Thin.' });
    await write({ approve: true, scores: { correct: false, tone: null } });
    const last = { scores: { correct: false, helpful: 2 }, comment: 'Thin.' };
    for (const shown of [item, await read('bob', item), (await browse())[0]])
      expect({ scores: shown.scores, comment: shown.comment }).toEqual(last);

    const { body } = await sme('bob').get('/v1/ground-truths/faq/q1/revisions');
    expect(body.data.map(({ scores, comment }) => ({ scores, comment }))).toEqual([
      last,
      { scores: { helpful: 2, tone: 'curt' }, comment: 'Thin.' },
      { scores: {}, comment: null },
      { scores: {}, comment: null },
    ]);
  });

  it('are refused outside the rubric, with each fault named and nothing stored', async () => {
    expect(
      await faults({ approve: true, answer: 'New', scores: { helpful: 6, safe: true } }),
    ).toEqual([
      { field: 'scores.correct', error: 'is required' },
      { field: 'scores.helpful', error: 'must be a number from 1 to 5' },
      { field: 'scores.safe', error: 'is not in the rubric, which has: correct, helpful, tone' },
    ]);
    expect(await faults({ approve: false, scores: [] })).toMatchObject([{ field: 'scores' }]);
    expect(await read('alice', item)).toMatchObject({ etag: item.etag, answer: 'Draft' });
  });

  it.each(['skipped', 'deleted'])('are not required for an item to be %s', (status) =>
    review('alice', item, { status }).expect(200),
  );

  it('need a rubric, though a comment does not', async () => {
    await configure({ rubric: null });
    expect(await faults({ approve: true, scores: { correct: true } })).toEqual([
      { field: 'scores.correct', error: 'cannot be given, because the dataset has no rubric' },
    ]);
    expect(await write({ approve: true, comment: 'Fine.' })).toMatchObject({ comment: 'Fine.' });
  });

  it('do not block a draft whose rubric has changed', async () => {
    await write({ approve: false, scores: { correct: true, helpful: 5, tone: 'warm' } });
    await configure({ rubric: [RUBRIC[0], { ...RUBRIC[1], max: 3 }] });
    expect((await write({ approve: true })).scores).toEqual({ correct: true });
  });
});

describe('reopening', () => {
  const approval = { approve: true, answer: 'First', scores: { correct: true } };

  it('gives a reviewer their approval back as a draft, to correct', async () => {
    const approved = await write(approval);
    await reopen('alice', item).set('if-match', '"old"').expect(412);
    item = (await reopen('alice', item).set('if-match', approved.etag).expect(200)).body;
    expect(item).toMatchObject({ status: 'draft', assignedTo: 'alice', answer: 'First' });
    expect((await download()).body.length).toBe(0);
    expect(await write({ approve: true, scores: { correct: false } })).toMatchObject({
      status: 'approved',
      answer: 'First',
      scores: { correct: false },
    });
  });

  it("is refused for a draft, for someone else's approval, and once a curator has stepped in", async () => {
    await reopen('alice', item).expect(403);
    await write(approval);
    const { body } = await reopen('bob', item).expect(403);
    expect(body.error).toEqual({
      code: 'ASSIGNMENT_OWNERSHIP',
      message: expect.stringContaining('only your own approval'),
    });
    await service
      .as('sme', { subject: 'alice', tenant: 'other' })
      .post(`${pathOf(item)}/reopen`)
      .expect(404);

    const given = await curator().post(`${pathOf(item)}/assign`, { userId: 'bob' });
    await reopen('alice', item).expect(403);
    await review('bob', given.body, { approve: true }).expect(200);
    await reopen('alice', item).expect(403);
  });

  it('is refused for an item that its importer marked as approved', async () => {
    await seed([{ id: 'done', question: 'Why?', answer: 'So.', status: 'approved' }]);
    await reopen('carol', { ...item, id: 'done' }).expect(403);
  });
});
