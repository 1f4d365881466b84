import { TOPICS } from '@assay/events';
import { useProbe } from '@assay/testing';
import { numbered, pathOf, useGroundTruth } from '../ground-truth.fixtures';
import { RUBRIC } from '../rubric/rubric.fixtures';

const {
  service,
  curator,
  sme,
  seed,
  configure,
  claim,
  claimOne,
  review,
  reopen,
  settle,
  read,
  download,
} = useGroundTruth();
const probe = useProbe(service);

const ITEM = '/v1/ground-truths/faq/q1';
const approval = (more) => ({ approve: true, scores: { correct: true }, ...more });
const give = async (user, body) =>
  (await review(user, await claimOne(user), body).expect(200)).body;
const assign = async (item, userId) =>
  (
    await curator()
      .post(`${pathOf(item)}/assign`, { userId })
      .expect(200)
  ).body;
const reasonFor = async (user) => (await claim(user)).body.reason;
const announced = async () =>
  (await probe.heard(TOPICS.groundTruth)).map(({ headers }) => headers.ce_type);
const disputes = async () =>
  (await curator().get('/v1/datasets/faq/disputes').expect(200)).body.data;
const lapse = async () => {
  service.clock.advance({ hours: 25 });
  await service.runJobs();
};

beforeEach(async () => {
  await seed(numbered(1));
  await configure({ rubric: RUBRIC, overlap: { rate: 1, reviewers: 2 } });
});

describe('an item that goes to several reviewers', () => {
  it('has one holder at a time, and never the same one twice', async () => {
    const held = await claimOne('alice');
    expect(await reasonFor('bob')).toBe('held_by_others');
    const { body } = await review('alice', held, approval()).expect(200);
    expect(body).toMatchObject({ status: 'draft', assignedTo: null, overlapStage: 'open' });
    expect(await reasonFor('alice')).toBe('reviewed_by_you');
    expect((await claim('alice', { dataset: 'faq', itemId: 'q1' })).body.reason).toBe(
      'item_unavailable',
    );
    expect(await claimOne('bob')).toMatchObject({ id: 'q1' });
  });

  it.each([
    ['approves', { approve: true }],
    ['deletes', { status: 'deleted' }],
    ['skips', { status: 'skipped' }],
    ['saves', { approve: false }],
  ])('shows nobody else the work of a reviewer who %s', async (_, outcome) => {
    const work = {
      answer: 'Secret',
      scores: { correct: false, helpful: 4.125 },
      comment: 'Secret',
    };
    expect(await give('alice', { ...outcome, ...work })).toMatchObject(work);
    await lapse();

    const claimed = await claim('bob');
    const seen = [claimed, await review('bob', claimed.body.assigned[0], { approve: false })];
    for (const caller of [sme('bob'), curator()]) {
      for (const route of [
        ITEM,
        `${ITEM}/reviews`,
        '/v1/ground-truths',
        '/v1/assignments/my',
        '/v1/datasets/faq/agreement',
        '/v1/datasets/faq/disputes',
        '/v1/datasets/faq/export',
      ])
        seen.push(await caller.get(route));
      const revisions = await caller.get(`${ITEM}/revisions`).expect(200);
      expect(revisions.text).not.toMatch(/approved|deleted/);
      seen.push(revisions);
      expect((await caller.get('/v1/ground-truths?q=secret')).body.data).toEqual([]);
      for (const counts of (await caller.get('/v1/datasets/faq')).body.reviewers)
        expect(counts).toMatchObject({ approved: 0, deleted: 0 });
    }
    expect(seen.map(({ text }) => text).join()).not.toMatch(/Secret|4\.125|"correct":/);
    expect((await announced()).join()).not.toMatch(/approved|deleted/);
    expect(await read('bob', { dataset: 'faq', id: 'q1' })).toMatchObject({ answer: 'Draft' });
    expect(await read('alice', { dataset: 'faq', id: 'q1' })).toMatchObject(work);
  });

  it('is approved once all agree, with every score that anyone gave', async () => {
    await configure({ overlap: { rate: 1, reviewers: 3 } });
    await give('alice', approval({ answer: 'A\nB', scores: { correct: true, helpful: 4 } }));
    await give('bob', approval({ answer: 'A\r\nB ', comment: 'Mine' }));
    expect(await announced()).toEqual([]);
    expect(await give('dan', approval({ answer: 'A\nB' }))).toMatchObject({
      status: 'approved',
      overlapStage: 'agreed',
      scores: { correct: true, helpful: 4 },
      comment: null,
    });
    expect(JSON.parse((await download()).body)).toMatchObject({ answer: 'A\nB' });
    expect(await announced()).toEqual(['assay.item.approved.v1']);
    await sme('alice').get(`${ITEM}/reviews`).expect(403);
    expect((await curator().get(`${ITEM}/reviews`)).body.reviews).toMatchObject([
      { reviewer: 'alice' },
      { reviewer: 'bob', comment: 'Mine' },
      { reviewer: 'dan' },
    ]);
  });

  it("shows a curator's edit to a reviewer who has only scored it", async () => {
    const item = await give('alice', { approve: false, scores: { helpful: 2 } });
    const edit = curator().patch(ITEM, { answer: 'Edited' }).set('if-match', item.etag);
    expect((await edit.expect(200)).body.scores).toEqual({});
    expect(await read('alice', item)).toMatchObject({ answer: 'Edited', scores: { helpful: 2 } });
  });

  it('is deleted if all delete it', async () => {
    await give('alice', { status: 'deleted', answer: 'Junk' });
    expect(await give('bob', { status: 'deleted' })).toMatchObject({
      status: 'deleted',
      answer: 'Draft',
    });
  });

  it('ends with its next review once overlap is switched off', async () => {
    await configure({ overlap: { rate: 1, reviewers: 5 } });
    const item = await give('alice', approval());
    await configure({ overlap: null });
    const { body } = await review('alice', await assign(item, 'alice'), approval()).expect(200);
    expect(body.status).toBe('approved');
  });

  it("is an ordinary one if it already shows someone's work", async () => {
    await configure({ overlap: null });
    const item = await give('alice', approval());
    await configure({ overlap: { rate: 1, reviewers: 2 } });
    const { body } = await review('bob', await assign(item, 'bob'), approval()).expect(200);
    expect(body).toMatchObject({ status: 'approved', overlapStage: null });
  });
});

describe('overlap', () => {
  it('takes the given share of items, and hands them out before new ones', async () => {
    await configure({ overlap: { rate: 0.3, reviewers: 2 } });
    await seed(numbered(61));
    const shared = [];
    for (const item of (await claim('alice', { limit: 60 })).body.assigned)
      if ((await review('alice', item, approval())).body.overlapStage) shared.push(item.id);
    expect(Math.abs(shared.length - 18)).toBeLessThan(8);
    expect(
      (await claim('alice', { limit: 5 }).query({ dryRun: true })).body.assigned,
    ).toMatchObject([{ id: 'q61' }]);
    const { assigned } = (await claim('bob', { limit: shared.length })).body;
    expect(assigned.map(({ id }) => id)).toEqual(shared);
  });

  it('gives each item just as many reviews as it asks for, when reviewers race', async () => {
    await configure({ overlap: { rate: 1, reviewers: 3 } });
    await seed(numbered(8));
    const workAs = async (user) => {
      const { assigned, reason } = (await claim(user, { limit: 2 }).expect(200)).body;
      for (const item of assigned) await review(user, item, approval()).expect(200);
      if (assigned.length > 0 || reason === 'held_by_others') await workAs(user);
    };
    await Promise.all(['a', 'b', 'c', 'd', 'e'].map(workAs));
    const { counts, reviewers } = (await curator().get('/v1/datasets/faq')).body;
    expect(counts).toMatchObject({ approved: 8, draft: 0 });
    expect(reviewers.reduce((sum, { blindReviews }) => sum + blindReviews, 0)).toBe(24);
  });

  it.each([{ rate: 2, reviewers: 2 }, { rate: 0.5, reviewers: 1 }, { rate: 0.5 }])(
    'cannot be %j',
    (overlap) => curator().put('/v1/datasets/faq', { overlap }).expect(400),
  );
});

describe('a dispute', () => {
  const dispute = async (alice, bob) => (await give('alice', alice)) && give('bob', bob);

  it.each([
    [{ answer: 'Other' }, ['answer']],
    [{ scores: { correct: false } }, ['scores.correct']],
    [{ approve: undefined, status: 'deleted' }, ['status']],
  ])('over %j waits for a curator', async (other, differences) => {
    const item = await dispute(approval(), approval(other));
    expect(item).toMatchObject({ status: 'draft', overlapStage: 'disputed' });
    expect(await reasonFor('dan')).toBe('disputed');
    expect(await disputes()).toMatchObject([
      { id: 'q1', etag: item.etag, reviewers: ['alice', 'bob'], differences },
    ]);
    expect((await curator().get('/v1/datasets/faq')).body.counts.disputed).toBe(1);
    expect(await announced()).toEqual(['assay.item.disputed.v1']);
    expect(await read('alice', item)).toMatchObject({ answer: 'Draft', scores: { correct: true } });
  });

  it('is settled by giving all that the reviewers differ in, and keeps what they agree on', async () => {
    const scored = (helpful) => approval({ answer: 'Better', scores: { correct: true, helpful } });
    const item = await dispute(scored(2), scored(5));
    expect((await settle(item, {}).expect(400)).body.details).toEqual([
      { field: 'scores.helpful', error: 'is required, because the reviewers differ in it' },
    ]);
    await settle(item, { scores: { helpful: 9 } }).expect(400);
    await settle({ ...item, etag: '*' }, { reviewer: 'bob' }).expect(412);
    await sme('bob')
      .post(`${pathOf(item)}/settle`, { reviewer: 'bob' })
      .expect(403);

    const { body } = await settle(item, { scores: { helpful: 3 }, comment: 'Between' }).expect(200);
    expect(body).toMatchObject({
      status: 'approved',
      overlapStage: 'settled',
      answer: 'Better',
      scores: { correct: true, helpful: 3 },
      updatedBy: 'carol',
    });
    expect(await disputes()).toEqual([]);
    await settle(body, { reviewer: 'bob' }).expect(409);
    await reopen('alice', item).expect(403);
  });

  it.each([
    [{ reviewer: 'alice' }, { status: 'approved', answer: 'Hers' }],
    [
      { reviewer: 'alice', answer: 'Mine' },
      { status: 'approved', answer: 'Mine' },
    ],
    [{ status: 'approved' }, { status: 'approved', answer: 'Hers' }],
    [{ reviewer: 'bob' }, { status: 'deleted', answer: 'Draft' }],
    [{ status: 'deleted' }, { status: 'deleted', answer: 'Draft' }],
  ])('between an approval and a deletion is settled by %j', async (body, result) => {
    const item = await dispute(approval({ answer: 'Hers' }), { status: 'deleted' });
    expect((await settle(item, { reviewer: 'dan' }).expect(400)).body.detail).toContain(
      'alice, bob',
    );
    expect((await settle(item, body).expect(200)).body).toMatchObject(result);
  });

  it('is settled by a third reviewer whom a curator chooses, and not by a lapse', async () => {
    const item = await dispute(approval({ answer: 'Hers' }), approval({ answer: 'His' }));
    await assign(item, 'dan');
    await lapse();
    expect(await reasonFor('dan')).toBe('disputed');
    const held = await assign(item, 'dan');
    expect(held.answer).toBe('Draft');
    expect((await review('dan', held, approval({ answer: 'Third' }))).body).toMatchObject({
      status: 'approved',
      overlapStage: 'settled',
      answer: 'Third',
    });
  });
});

describe('a blind review that is reopened', () => {
  it('can be corrected while nobody holds the item, and stands until it is', async () => {
    const item = await give('alice', approval({ answer: 'Slip' }));
    const { body: again } = await reopen('alice', item).expect(200);
    expect(again).toMatchObject({ assignedTo: 'alice', answer: 'Slip' });
    await review('alice', again, approval({ answer: 'Right' })).expect(200);

    const { body: third } = await reopen('alice', item).expect(200);
    await review('alice', third, { approve: false, answer: 'Never given' }).expect(200);
    await lapse();
    const held = await claimOne('bob');
    await reopen('alice', item).expect(409);
    expect((await review('bob', held, approval({ answer: 'Right' }))).body.status).toBe('approved');
  });

  it('cannot overrule the others after they agreed', async () => {
    await give('alice', approval());
    const item = await give('bob', approval());
    await reopen('dan', item).expect(403);
    const { body: again } = await reopen('bob', item).expect(200);
    await review('bob', again, approval({ answer: 'Second thoughts' })).expect(200);
    expect(await disputes()).toMatchObject([{ differences: ['answer'] }]);
    expect(await read('dan', item)).toMatchObject({ status: 'draft', answer: 'Draft' });
  });
});
