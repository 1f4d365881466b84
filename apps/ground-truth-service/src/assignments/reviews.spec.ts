import { TOPICS } from '@assay/events';
import { Backfills, execute, sql } from '@assay/platform';
import { useProbe } from '@assay/testing';
import { numbered, pathOf, useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, sme, seed, claimOne, review, read } = useGroundTruth({
  env: { AUTH_DEV_HEADERS: 'true' },
});
const probe = useProbe(service);
const refusal = ({ status, body }) => [status, body.error.code];

let item;
beforeEach(async () => {
  await seed(numbered(2));
  item = await claimOne('alice');
});

describe('reading', () => {
  it("lists the caller's assignments and nobody else's", async () => {
    expect((await sme('alice').get('/v1/assignments/my')).body).toMatchObject([
      {
        id: 'q1',
        dataset: 'faq',
        bucket: 'default',
        status: 'draft',
        etag: item.etag,
        assignedAt: service.clock.now().toISOString(),
      },
    ]);
    expect((await sme('bob').get('/v1/assignments/my')).body).toEqual([]);
    expect(
      (await service.as('sme', { subject: 'alice', tenant: 'other' }).get('/v1/assignments/my'))
        .body,
    ).toEqual([]);
  });

  it('gives any reviewer of the tenant the whole item and its ETag', async () => {
    const { body } = await sme('bob').get('/v1/ground-truths/faq/q1').expect('etag', item.etag);
    expect(body).toMatchObject({
      question: 'Question 1?',
      answer: 'Draft',
      assignedTo: 'alice',
      etag: item.etag,
    });
    await service.as('admin', { tenant: 'other' }).get('/v1/ground-truths/faq/q1').expect(404);
  });

  it('takes X-User-Id as a reviewer of the demo tenant, and as no more', async () => {
    service.tenant = 'demo';
    await seed(numbered(1));
    const held = await claimOne('alice');
    await service.anonymous.get('/v1/assignments/my').set('x-user-id', 'alice').expect(200, [held]);
    await service.anonymous.get('/v1/datasets/faq/export').set('x-user-id', 'alice').expect(403);
  });
});

describe('a write', () => {
  it.each([
    ['approved', { approve: true, answer: 'Final' }],
    ['skipped', { status: 'skipped' }],
    ['deleted', { status: 'deleted' }],
  ])(
    'that leaves an item %s needs If-Match, ends the assignment and is announced',
    async (status, body) => {
      const bare = await sme('alice').put(pathOf(item), body).expect('etag', item.etag);
      expect(refusal(bare)).toEqual([412, 'IF_MATCH_REQUIRED']);

      const response = await review('alice', item, body).expect(200);
      const after = {
        status,
        answer: body.answer ?? 'Draft',
        assignedTo: null,
        assignedAt: null,
        etag: response.headers.etag,
      };
      expect(response.body).toMatchObject(after);
      expect(after.etag).not.toBe(item.etag);
      expect(await read('bob', item)).toMatchObject(after);
      expect((await sme('alice').get('/v1/assignments/my')).body).toEqual([]);

      const heard = await probe.heard(TOPICS.groundTruth);
      expect(heard.map(({ headers, text }) => [headers.ce_type, JSON.parse(text)])).toMatchObject([
        [`assay.item.${status}.v1`, { dataset: 'faq', id: 'q1', status, reviewer: 'alice' }],
      ]);
    },
  );

  it('saves a draft, keeps an omitted answer and clears a null one', async () => {
    const saved = (await review('alice', item, { approve: false, answer: '123456' })).body;
    expect(saved).toMatchObject({ status: 'draft', assignedTo: 'alice', answer: '123456' });
    const kept = (await review('alice', saved, { approve: false })).body;
    expect(kept.answer).toBe('123456');
    expect((await review('alice', kept, { approve: true, answer: null })).body.answer).toBeNull();
  });

  it('is checked for the item, then its owner, then its version', async () => {
    const bare = (user, at) => sme(user).put(pathOf({ ...item, ...at }), { approve: true });
    expect(refusal(await bare('bob', { id: 'nothing' }))).toEqual([404, 'NOT_FOUND']);
    expect(refusal(await bare('alice', { bucket: 'other' }))).toEqual([404, 'NOT_FOUND']);
    expect(refusal(await bare('bob', {}))).toEqual([403, 'ASSIGNMENT_OWNERSHIP']);
    expect(refusal(await bare('alice', { id: 'q2' }))).toEqual([403, 'ASSIGNMENT_OWNERSHIP']);
    expect(refusal(await review('alice', { ...item, etag: '*' }, { approve: true }))).toEqual([
      412,
      'IF_MATCH_REQUIRED',
    ]);
    const stale = await review('alice', { ...item, etag: '"old"' }, { approve: true }).expect(
      'etag',
      item.etag,
    );
    expect(refusal(stale)).toEqual([412, 'ETAG_MISMATCH']);
    expect((await read('bob', item)).etag).toBe(item.etag);
  });

  it.each(['TAG', '"TAG"', 'W/"TAG"', '"W/\\"TAG\\""', '""TAG""', '"old", "TAG"'])(
    'takes If-Match: %s',
    async (form) => {
      const etag = form.replace('TAG', JSON.parse(item.etag));
      await review('alice', { ...item, etag }, { approve: true }).expect(200);
    },
  );

  it.each([
    {},
    { approve: true, status: 'skipped' },
    { status: 'approved' },
    { approve: 'yes' },
    { approve: true, answer: 'a\0' },
  ])('is refused for the body %j', async (body) => {
    expect(refusal(await review('alice', item, body))).toEqual([400, 'VALIDATION_ERROR']);
  });

  it.each([
    [false, 412],
    [true, 403],
  ])('succeeds once of twenty with one ETag (approve: %s)', async (approve, lost) => {
    const all = await Promise.all(
      Array.from({ length: 20 }, (_, n) =>
        review('alice', item, { approve, answer: `Answer ${n}` }),
      ),
    );
    expect(all.map(({ status }) => status).sort()).toEqual([200, ...Array(19).fill(lost)]);
    expect(await read('bob', item)).toMatchObject(all.find(({ ok }) => ok).body);
  });

  it('is only warned of a missing If-Match under IF_MATCH_MODE=warn', async () => {
    const lenient = await service.replica({ IF_MATCH_MODE: 'warn' });
    const put = () => lenient.as('sme', { subject: 'alice' }).put(pathOf(item), { approve: true });
    await put().set('if-match', '"old"').expect(412);
    await put().expect(200);
    expect(lenient.logs).toContainEqual(
      expect.objectContaining({ level: 'warn', msg: 'write without If-Match', itemId: 'q1' }),
    );
  });
});

describe('a refused write', () => {
  it('is audited', async () => {
    await review('bob', item, { approve: true }).set('x-request-id', 'first');
    await review('alice', { ...item, etag: 'old' }, { approve: true }).set(
      'x-request-id',
      'second',
    );
    const entries = [
      { code: 'ETAG_MISMATCH', requestId: 'second', dataset: 'faq', itemId: 'q1', userId: 'alice' },
      {
        code: 'ASSIGNMENT_OWNERSHIP',
        requestId: 'first',
        dataset: 'faq',
        itemId: 'q1',
        userId: 'bob',
      },
    ];
    expect((await curator().get('/v1/datasets/faq/refusals')).body.data).toMatchObject(entries);
    for (const entry of entries)
      expect(service.logs).toContainEqual(expect.objectContaining(entry));
  });

  it('leaves no record and no unsaved answer in a dry run', async () => {
    const typed = { approve: true, answer: 'Typed' };
    await review('alice', { ...item, etag: 'old' }, typed)
      .query({ dry_run: true })
      .expect(412);
    await review('bob', item, typed).query({ dryRun: true }).expect(403);
    expect((await curator().get('/v1/datasets/faq/refusals')).body.data).toEqual([]);
    for (const user of ['alice', 'bob']) expect((await read(user, item)).unsavedAnswer).toBeNull();
    expect(service.logs).not.toContainEqual(
      expect.objectContaining({ msg: 'write refused', tenant: service.tenant }),
    );
  });

  it('keeps what was typed, for its author alone, until they write again', async () => {
    await review('alice', item, { approve: false, answer: 'From one tab' }).expect(200);
    await review('alice', item, { approve: true, answer: 'From another' }).expect(412);
    const current = await read('alice', item);
    expect(current).toMatchObject({ answer: 'From one tab', unsavedAnswer: 'From another' });
    expect((await read('bob', item)).unsavedAnswer).toBeNull();
    await review('alice', current, { approve: true, answer: 'Merged' }).expect(200);
    expect((await read('alice', item)).unsavedAnswer).toBeNull();
  });
});

describe('a backfill', () => {
  it('changes no ETag and adds no revision', async () => {
    service.app.get(Backfills).register('tag-items', async (db) => {
      await execute(db, sql`UPDATE items SET tags = '["filled"]'`);
      return null;
    });
    await service.runJobs();
    expect((await review('alice', item, { approve: true }).expect(200)).body.tags).toEqual([
      'filled',
    ]);
    const { body } = await sme('alice').get('/v1/ground-truths/faq/q1/revisions');
    expect(body.data.map(({ action }) => action)).toEqual(['approved', 'claimed', 'imported']);
  });
});

describe('a curator', () => {
  it('reopens an item for someone else, and every version stays on record', async () => {
    await review('alice', item, { approve: true, answer: 'First' });
    const assign = () => curator().post(`${pathOf(item)}/assign`, { userId: 'bob' });
    await assign().set('if-match', item.etag).expect(412);
    const { body: reopened } = await assign().expect(200);
    expect(reopened).toMatchObject({ status: 'draft', assignedTo: 'bob', answer: 'First' });
    await review('bob', reopened, { approve: true, answer: 'Second' }).expect(200);

    const page = async (query) =>
      (await sme('bob').get('/v1/ground-truths/faq/q1/revisions').query(query)).body;
    const first = await page({ limit: 3 });
    const rest = await page({ cursor: first.pagination.nextCursor });
    expect(
      [...first.data, ...rest.data].map(({ version, action, actor, answer }) => [
        version,
        action,
        actor,
        answer,
      ]),
    ).toEqual([
      [5, 'approved', 'bob', 'Second'],
      [4, 'assigned', 'carol', 'First'],
      [3, 'approved', 'alice', 'First'],
      [2, 'claimed', 'alice', 'Draft'],
      [1, 'imported', 'carol', 'Draft'],
    ]);
  });
});
