import { numbered, useGroundTruth } from '../ground-truth.fixtures';

const { service, sme, seed, configure, claim, claimOne, review, read } = useGroundTruth();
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

  it('in a dry run answers as for real, and leaves even a lapsed claim as it is', async () => {
    await seed(numbered(1));
    const lapsed = await claimOne('alice');
    service.clock.advance({ days: 1 });
    const { body } = await claim('bob', { limit: 2 }).query({ dry_run: true }).expect(200);
    expect(body).toMatchObject({ assignedCount: 1, reason: 'held_by_you' });
    expect(await read('bob', lapsed)).toMatchObject({ assignedTo: 'alice', etag: lapsed.etag });
    await claim('bob', { limit: 2 }).expect(200, body);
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
