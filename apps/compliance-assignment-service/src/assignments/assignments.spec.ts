import { createHash } from 'node:crypto';
import { derivedUuid } from '@assay/events';
import { eventually } from '@assay/testing';
import { API, FIRE_SAFETY, NOTICES, problem, useCompliance } from '../compliance.fixtures';

const { service, admin, post, get, create, act, hire, windows, travel, lockTenant } =
  useCompliance();
const patch = (id, body) =>
  admin().patch(`${API}/assignments/${id}`, body).set('idempotency-key', JSON.stringify(body));
const step = (level, trigger = 'on_overdue') => ({
  level,
  trigger,
  actions: [{ kind: 'notify_user' }],
});

describe('an assignment', () => {
  it('keeps the dates of an occurrence in the past, and warns of it', async () => {
    await travel('2026-04-15T10:24:55Z');
    await hire('ann');
    const targets = [...FIRE_SAFETY.targets, { kind: 'dynamic_group', groupId: 'nurses' }];
    const warnings = [
      expect.stringMatching(/late from the first day.*catchUp: true/),
      expect.stringMatching(/"nurses" matches nobody/),
    ];
    const draft = await create({ ...NOTICES, targets, courseVersionPolicy: 'latest' });
    expect(draft).toMatchObject({
      id: expect.stringMatching(/^asn_[0-9A-Z]{26}$/),
      tenantId: service.tenant,
      state: 'draft',
      warnings,
      _links: { activate: { href: `${API}/assignments/${draft.id}/activate`, method: 'POST' } },
    });
    expect(await act(draft.id, 'activate')).toMatchObject({
      state: 'active',
      activatedAt: '2026-04-15T10:24:55.000Z',
      materializationScheduled: true,
      horizonUntil: '2026-07-14',
      warnings,
    });
    expect(await windows()).toMatchObject([
      {
        occurrenceStart: '2026-01-15',
        dueAt: '2026-02-14T00:00:00.000Z',
        graceUntil: '2026-02-21T00:00:00.000Z',
      },
    ]);
  });

  it('links to what its state allows, and refuses the rest', async () => {
    const { id } = await create();
    const life = [
      [undefined, ['activate', 'archive']],
      ['activate', ['pause', 'archive']],
      ['pause', ['resume', 'archive']],
      ['resume', ['pause', 'archive']],
      ['archive', []],
    ];
    for (const [move, allowed] of life) {
      if (move) await act(id, move);
      const { _links: links } = await get(`/assignments/${id}`);
      expect(['update' in links, 'addTargets' in links]).toEqual([!move, move !== 'archive']);
      if (move) await patch(id, { title: move }).expect(409);
      for (const action of ['activate', 'pause', 'resume', 'archive']) {
        expect(action in links).toBe(allowed.includes(action));
        if (allowed.includes(action)) continue;
        const { body } = await post(`/assignments/${id}/${action}`).expect(409);
        expect(body).toMatchObject(problem('assignment/state-conflict'));
      }
    }
    expect((await get(`/audit?subjectId=${id}`)).data.map(({ action }) => action)).toEqual(
      ['archived', 'resumed', 'paused', 'activated', 'created'].map((done) => `assignment.${done}`),
    );
  });

  it('changes as a draft, unless If-Match is stale', async () => {
    const { id } = await create();
    const { etag } = (await admin().get(`${API}/assignments/${id}`)).headers;
    await patch(id, { dueOffset: 'P2W', rrule: null })
      .set('if-match', etag)
      .expect(200)
      .expect('etag', '"2"');
    const stale = await patch(id, { dueOffset: 'P3W' }).set('if-match', etag).expect(409);
    expect(stale.body).toMatchObject(problem('assignment/version-mismatch'));
    await patch(id, { rrule: 'FREQ=NEVER' }).expect(400);
    expect(await get(`/assignments/${id}`)).toMatchObject({
      dueOffset: 'P2W',
      rrule: null,
      gracePeriod: 'P7D',
    });
    expect((await get('/audit?action=assignment.updated')).data).toMatchObject([
      { details: { changes: { dueOffset: { from: 'P30D', to: 'P2W' } } } },
    ]);
  });

  it('is listed newest first, by state', async () => {
    const [first, second, third] = [await create(), await create(), await create()];
    await act(second.id, 'activate');
    const page = await get('/assignments?state=draft&limit=1');
    const next = await get(`/assignments?state=draft&limit=1&cursor=${page.pagination.nextCursor}`);
    expect([page.data[0].id, next.data[0].id, next.pagination.nextCursor]).toEqual([
      third.id,
      first.id,
      null,
    ]);
  });

  it.each([
    [{ rrule: 'BYMONTH=1' }, 400, 'assignment/invalid-rrule', /must specify FREQ/],
    [{ rrule: 7 }, 400, 'assignment/invalid-rrule', /must be a string/],
    [{ targets: [] }, 400, 'assignment/invalid-target', /at least 1/],
    [{ targets: [{ kind: 'team' }] }, 400, 'assignment/invalid-target', /must be one of/],
    [
      { targets: [{ kind: 'user', groupId: 'g' }] },
      400,
      'assignment/invalid-target',
      /userId: required/,
    ],
    [
      { courseVersionPolicy: 'pin', pinnedVersionId: 'v9' },
      404,
      'assignment/version-not-found',
      /"v9"/,
    ],
    [{ title: {} }, 400, 'common/validation-error', /title/],
    [{ startDate: '2026-02-30' }, 400, 'common/validation-error', /startDate/],
    [{ timeZone: 'Mars/Olympus' }, 400, 'common/validation-error', /timeZone/],
    [{ dueOffset: 'P' }, 400, 'common/validation-error', /dueOffset/],
    [{ dueOffset: '-P1D' }, 400, 'common/validation-error', /longer than zero/],
    [
      { escalation: { maxLevel: 1, steps: [step(2)] } },
      400,
      'common/validation-error',
      /above maxLevel/,
    ],
    [{ escalation: { steps: [step(1, 'soon')] } }, 400, 'common/validation-error', /trigger/],
    [
      { reminderPolicy: { schedule: [{ kind: 'relative_to_due' }] } },
      400,
      'common/validation-error',
      /offset: required/,
    ],
  ])('with %j is refused', async (changes, status, type, detail) => {
    const { body } = await post('/assignments', { ...FIRE_SAFETY, ...changes }).expect(status);
    expect(body).toMatchObject(problem(type, detail));
  });
});

it("answers with the contract's types for access, and wants the tenant named", async () => {
  const path = `${API}/assignments`;
  expect((await service.anonymous.get(path)).body).toMatchObject(problem('common/unauthorized'));
  expect((await service.as('learner').get(path)).body).toMatchObject(problem('common/forbidden'));
  expect((await admin().get(`${path}/asn_none`)).body).toMatchObject(
    problem('assignment/not-found'),
  );
  await admin()
    .get(path)
    .unset('x-tenant-id')
    .expect(400)
    .expect(/X-Tenant-Id/);
});

it('names each bad field apart, for a form to show', async () => {
  const { body } = await post('/assignments', { ...FIRE_SAFETY, courseId: '', targets: 1 });
  expect(body.details.map(({ field }) => field)).toEqual(['courseId', 'targets']);
});

it('previews a schedule without a key, and stores nothing', async () => {
  const schedule = { rrule: 'FREQ=MONTHLY', startDate: '2026-01-31', dueOffset: 'P1D', count: 2 };
  await admin()
    .post(`${API}/assignments/preview`, schedule)
    .expect(200, {
      occurrences: [
        {
          occurrenceStart: '2026-01-31',
          dueAt: '2026-02-01T00:00:00.000Z',
          graceUntil: '2026-02-01T00:00:00.000Z',
        },
        {
          occurrenceStart: '2026-03-31',
          dueAt: '2026-04-01T00:00:00.000Z',
          graceUntil: '2026-04-01T00:00:00.000Z',
        },
      ],
      warnings: [
        'Months without a day 31 are skipped. Use BYMONTHDAY=-1 for the last day of the month.',
      ],
    });
  expect((await get('/assignments')).data).toEqual([]);
});

describe('an Idempotency-Key', () => {
  it('is required, and replays the first answer to its caller for a day', async () => {
    await admin()
      .post(`${API}/assignments`, FIRE_SAFETY)
      .expect(400)
      .expect(/Idempotency-Key/);
    await post('/assignments', { ...FIRE_SAFETY, rrule: 'FREQ=NEVER' }, 'key').expect(400);
    const first = await post('/assignments', FIRE_SAFETY, 'key').expect(201);
    const reordered = Object.fromEntries(Object.entries(FIRE_SAFETY).reverse());
    await post('/assignments', reordered, 'key')
      .expect(201, first.body)
      .expect('etag', '"1"')
      .expect('idempotent-replayed', 'true');
    await post('/assignments', { ...FIRE_SAFETY, courseId: 'other' }, 'key').expect(422);
    expect((await get('/assignments')).data).toHaveLength(1);

    const colleague = service.as('compliance_admin', { subject: 'colleague' });
    await colleague
      .post(`${API}/assignments`, FIRE_SAFETY)
      .set('idempotency-key', 'key')
      .expect(201);
    service.clock.advance({ days: 1 });
    await post('/assignments', FIRE_SAFETY, 'key').expect(201);
    expect((await get('/assignments')).data).toHaveLength(3);
  });

  it('is not needed for a dry run, which neither uses nor replays one', async () => {
    await admin().post(`${API}/assignments?dry_run=true`, FIRE_SAFETY).expect(201);
    await post('/assignments?dry_run=true', FIRE_SAFETY, 'key').expect(201);
    const { body } = await post('/assignments', FIRE_SAFETY, 'key').expect(201);
    const rehearsed = await post('/assignments?dry_run=true', FIRE_SAFETY, 'key').expect(201);
    expect(rehearsed.body.id).not.toBe(body.id);
    expect((await get('/assignments')).data).toMatchObject([{ id: body.id }]);
  });

  it('replays what the first release has stored, and adds the ETag', async () => {
    await hire('ann');
    const assignment = await act((await create()).id, 'activate');
    const [window] = await windows();
    for (const [path, body, { etag, ...stored }] of [
      [`/assignments/${assignment.id}/activate`, {}, assignment],
      [`/windows/${window.id}/exempt`, { reason: 'Ill' }, window],
    ]) {
      const fingerprint = createHash('sha256').update(JSON.stringify(['POST', API + path, body]));
      await service.sql(`INSERT INTO idempotency_keys VALUES ($1, $2, $3, '2026-01-16')`, [
        derivedUuid(service.tenant, 'tester', path),
        fingerprint.digest('hex'),
        stored,
      ]);
      await post(path, body, path)
        .expect(200, { ...stored, etag })
        .expect('etag', etag)
        .expect('idempotent-replayed', 'true');
    }
  });

  it('is a 409 while in flight on any replica, and a busy tenant holds up no other', async () => {
    const replica = await service.replica();
    const send = (to, key = 'key') =>
      to.as('admin').post(`${API}/assignments`, FIRE_SAFETY).set('idempotency-key', key);
    const lock = await lockTenant();
    const first = send(service).then(({ status }) => status);
    await eventually(async () => expect(await service.blockedQueries()).toBe(1));
    // More than the pool has connections.
    const others = Array.from({ length: 12 }, (_, n) =>
      send(service, `key${n}`).then(({ status }) => status),
    );
    await send(service).expect(409);
    await send(replica).expect(409);
    await service.as('admin', { tenant: 'neighbour' }).put(`${API}/courses/fire`, {}).expect(200);
    await lock.release();
    expect(await Promise.all([first, ...others])).toEqual(Array(13).fill(201));
    await replica.stop();
  });
});

describe('rate limits', () => {
  it.each([
    ['post', '/assignments', '30;w=60'],
    ['post', '/assignments/x/activate', '10;w=60'],
    ['post', '/assignments/suggest', '6;w=60, 100;w=86400'],
    ['get', '/assignments/compliance-report', '20;w=60'],
    ['get', '/assignments/x/windows', '300;w=60'],
    ['get', '/courses', '30000;w=60'],
  ])('of %s %s are %s', async (method, path, policy) => {
    expect((await admin().request(method, API + path)).headers['ratelimit-policy']).toBe(policy);
  });

  it('count suggest and its alias together, for each tenant', async () => {
    const ask = (name, client = admin()) =>
      client.post(`${API}/assignments/${name}`, { context: { orgUnitId: 'er' } });
    for (let left = 5; left >= 0; left--)
      await ask(left % 2 ? 'suggest' : 'recommend')
        .expect(200)
        .expect('ratelimit-remaining', String(left));
    const { body } = await ask('suggest').expect(429).expect('retry-after', '60');
    expect(body).toMatchObject(problem('assignment/rate-limited'));
    await ask('suggest', service.as('admin', { tenant: 'neighbour' })).expect(200);
    service.clock.advance({ minutes: 1 });
    await ask('suggest').expect(200);
  });
});
