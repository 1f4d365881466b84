import { numbered, useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, sme, seed, configure, claim, claimOne, review, read, browse } =
  useGroundTruth();
const ids = (items) => items.map(({ id }) => id);

describe('claiming', () => {
  it('gives twenty reviewers at once, on two replicas, disjoint items', async () => {
    await seed(numbered(100));
    const replicas = [service, await service.replica()];
    const results = await Promise.all(
      Array.from({ length: 20 }, (_, n) =>
        replicas[n % 2]
          .as('sme', { subject: `reviewer-${n}` })
          .post('/v1/assignments/self-serve', { limit: 5 }),
      ),
    );
    expect(results.map(({ body }) => body.assignedCount)).toEqual(Array(20).fill(5));
    expect(new Set(results.flatMap(({ body }) => ids(body.assigned))).size).toBe(100);
  });

  it('goes through the datasets in order, or keeps to the one that is named', async () => {
    await seed(numbered(1));
    await seed(numbered(3), 'later');
    expect((await claim('bob', { limit: 1, dataset: 'later' })).body.assigned).toMatchObject([
      { dataset: 'later', id: 'q1' },
    ]);
    expect((await claim('alice', { limit: 2 })).body).toEqual({
      assigned: [
        expect.objectContaining({ dataset: 'faq', id: 'q1' }),
        expect.objectContaining({ dataset: 'later', id: 'q2' }),
      ],
      requested: 2,
      assignedCount: 2,
    });
    await claim('alice', { dataset: 'nothing' }).expect(404);
  });

  it('says why nothing is left, and offers a skipped item to everyone else', async () => {
    await seed(numbered(1));
    const reasonFor = async (user) => (await claim(user)).body.reason;
    const item = await claimOne('alice');
    expect([await reasonFor('alice'), await reasonFor('bob')]).toEqual([
      'held_by_you',
      'held_by_others',
    ]);

    await review('alice', item, { status: 'skipped' });
    expect(await reasonFor('alice')).toBe('skipped_by_you');
    expect(await claimOne('bob')).toMatchObject({ id: 'q1', status: 'draft' });
    service.clock.advance({ days: 1 });
    expect(await reasonFor('alice')).toBe('skipped_by_you');

    await review('dan', await claimOne('dan'), { approve: true });
    expect(await reasonFor('alice')).toBe('finished');
  });

  it('takes one item by its id, if it is waiting', async () => {
    await seed(numbered(2));
    const wanted = { dataset: 'faq', itemId: 'q2' };
    expect((await claim('alice', wanted)).body).toMatchObject({
      assigned: [{ id: 'q2', question: 'Question 2?' }],
      requested: 1,
    });
    expect((await claim('bob', wanted)).body).toMatchObject({
      assigned: [],
      reason: 'item_unavailable',
    });
    await claim('bob', { ...wanted, itemId: 'q3' }).expect(404);
    expect((await claim('bob', { itemId: 'q1' }).expect(400)).body.details).toEqual([
      { field: 'dataset', error: 'is required with itemId' },
    ]);
  });

  it('lapses without a save, and the draft goes back to the pool', async () => {
    await configure({ leaseSeconds: 60 });
    await seed(numbered(1));
    const claimed = await claimOne('alice');
    service.clock.advance({ seconds: 59 });
    const { body: saved } = await review('alice', claimed, { approve: false, answer: 'Half done' });
    expect(Date.parse(saved.leaseExpiresAt)).toBe(service.clock.nowMs() + 60_000);
    service.clock.advance({ seconds: 59 });
    expect(await claimOne('bob')).toBeUndefined();

    service.clock.advance({ seconds: 1 });
    await service.runJobs();
    expect((await sme('alice').get('/v1/assignments/my')).body).toEqual([]);
    await review('alice', saved, { approve: true, answer: 'Too late' }).expect(403);
    expect(await read('alice', await claimOne('bob'))).toMatchObject({
      assignedTo: 'bob',
      answer: 'Half done',
      unsavedAnswer: 'Too late',
    });
  });
});

describe('a dataset', () => {
  it('keeps the settings that a change omits, and shows reviewers all but its capture rule', async () => {
    const capture = { sampleRate: 0.5, condition: { flow_id: 'a' } };
    await configure({ instructions: 'Be exact.', requiredCourseId: 'privacy', capture });
    const settings = {
      name: 'faq',
      instructions: 'Be exact.',
      leaseSeconds: 86_400,
      requiredCourseId: null,
    };
    expect((await configure({ requiredCourseId: null })).body).toMatchObject({
      ...settings,
      capture,
    });
    expect((await configure({ capture: { sampleRate: 1 } })).body.capture).toEqual({
      sampleRate: 1,
    });
    const { body } = await sme('alice').get('/v1/datasets/faq');
    expect(body).toMatchObject(settings);
    expect(body).not.toHaveProperty('capture');
  });

  it('refuses a condition that cannot be evaluated', async () => {
    const { body } = await curator()
      .put('/v1/datasets/faq', { capture: { sampleRate: 1, condition: { a: { $near: 1 } } } })
      .expect(400);
    expect(body.error.message).toContain('capture.condition: a.$near is not a known operator');
  });

  it('counts its items by status and by reviewer', async () => {
    await seed(numbered(5));
    const [first, second, third] = (await claim('alice', { limit: 3 })).body.assigned;
    await review('alice', first, { approve: true });
    await review('alice', second, { status: 'skipped' });
    await review('bob', await claimOne('bob'), { status: 'deleted' });
    await review('alice', third, { approve: false });
    expect((await curator().get('/v1/datasets')).body.data).toMatchObject([
      {
        counts: { total: 5, draft: 3, approved: 1, skipped: 0, deleted: 1, assigned: 1 },
        reviewers: [
          { userId: 'alice', assigned: 1, approved: 1, skipped: 1, deleted: 0 },
          { userId: 'bob', assigned: 0, approved: 0, skipped: 0, deleted: 1 },
        ],
      },
    ]);
  });

  it('is browsed by status, tag and text, a page at a time', async () => {
    await seed([
      { id: 'a', question: 'Is 100% ÉCRU?', tags: ['colour'] },
      { id: 'b', question: 'Is 1000 more?', answer: 'Écru', status: 'approved' },
      { id: 'c', question: 'Why?' },
    ]);
    await seed([{ id: 'd', question: 'Elsewhere?' }], 'other');
    expect(ids(await browse({ q: 'écru' }))).toEqual(['a', 'b']);
    expect(ids(await browse({ q: '100%' }))).toEqual(['a']);
    expect(ids(await browse({ tag: 'colour' }))).toEqual(['a']);
    expect(ids(await browse({ dataset: 'faq', status: 'draft' }))).toEqual(['a', 'c']);
    const { body } = await curator().get('/v1/ground-truths?limit=2');
    expect([ids(body.data), ids(await browse({ cursor: body.pagination.nextCursor }))]).toEqual([
      ['a', 'b'],
      ['c', 'd'],
    ]);
  });
});
