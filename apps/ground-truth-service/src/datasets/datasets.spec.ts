import { eventually } from '@assay/testing';
import { numbered, useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, sme, seed, configure, claim, claimOne, review, browse } =
  useGroundTruth();
const ids = (items) => items.map(({ id }) => id);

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

describe("a dataset's ETag", () => {
  const path = '/v1/datasets/faq';
  const edit = (etag, instructions) => curator().put(path, { instructions }).set('if-match', etag);

  it('refuses the second of two editors, and does not change with the counts', async () => {
    const { etag } = (await configure({})).body;
    await seed(numbered(1));
    await curator().get(path).expect('etag', etag);
    const { body: first } = await edit(etag, 'First').expect(200);
    const { body } = await edit(etag, 'Second').expect(412).expect('etag', first.etag);
    expect(body.error.code).toBe('ETAG_MISMATCH');
    expect((await curator().get('/v1/datasets')).body.data).toEqual([first]);
  });

  it('lets one of two editors through when they race', async () => {
    const { etag } = (await configure({})).body;
    const lock = await service.hold('SELECT FROM datasets FOR SHARE');
    const racing = Promise.all([edit(etag, 'One'), edit(etag, 'Other')]);
    await eventually(async () => {
      const waiting = await service.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database()
           AND wait_event_type = 'Lock' AND query_start < now() - interval '50ms'`,
      );
      expect(waiting).toHaveLength(2);
    });
    await lock.release();
    const answers = await racing;
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412]);
    await curator()
      .get(path)
      .expect(200, answers.find(({ ok }) => ok).body);
  });

  it('matches nothing before it exists, and If-None-Match creates it once', async () => {
    await edit('"any"', 'Early').expect(412);
    await curator().get(path).expect(404);
    const create = () => curator().put(path, {}).set('if-none-match', '*');
    const answers = await Promise.all([create(), create(), create()]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412]);
  });

  it('tells a reviewer nothing about the capture rule', async () => {
    const etagsWith = async (capture) => {
      const { body } = await configure({ capture });
      const seen = await sme('alice').get(path);
      return { curator: body.etag, reviewer: [seen.headers.etag, seen.body.etag] };
    };
    const before = await etagsWith(null);
    const after = await etagsWith({ sampleRate: 1, condition: { variant: 'b' } });
    expect(after.reviewer).toEqual(before.reviewer);
    expect(after.curator).not.toBe(before.curator);
  });
});

it('audits changes, imports and snapshots, with no text of an item', async () => {
  await seed([{ question: 'Secret?', answer: 'Secret.', status: 'approved' }]);
  await configure({ leaseSeconds: 60 });
  await configure({ leaseSeconds: 60 });
  await curator().post('/v1/datasets/faq/snapshots', { name: 'v1' }).expect(201);
  const entries = await service.sql(
    'SELECT * FROM audit_entries WHERE tenant_id = $1 ORDER BY id',
    [service.tenant],
  );
  expect(entries).toMatchObject([
    { action: 'dataset.created', actor: 'carol', subject_id: 'faq' },
    { action: 'items.imported', details: { items: 1 } },
    { action: 'dataset.updated', details: { changes: { leaseSeconds: { from: 86_400, to: 60 } } } },
    { action: 'snapshot.created', details: { name: 'v1', itemCount: 1 } },
  ]);
  expect(JSON.stringify(entries)).not.toContain('Secret');
});
