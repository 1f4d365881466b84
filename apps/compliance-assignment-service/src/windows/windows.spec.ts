import { TOPICS } from '@assay/events';
import { useProbe } from '@assay/testing';
import { API, problem, useCompliance } from '../compliance.fixtures';

const {
  service,
  post,
  get,
  put,
  act,
  assign,
  hire,
  complete,
  windows,
  states,
  report,
  standing,
  travel,
} = useCompliance();
const probe = useProbe(service);
const monthly = { rrule: 'FREQ=MONTHLY' };
const courseEvent = (type, unit_id, timestamp, payload = {}) => ({
  event_type: `custom.course_${type}`,
  unit_id,
  timestamp,
  payload: { course_id: 'fire', enrollment_id: 'enr_1', ...payload },
});

describe('making windows', () => {
  it('gives each person one for each occurrence, however many targets match', async () => {
    await put('/directory/org-units/er', { parentId: 'hospital' });
    await put('/directory/groups/nurses', { rule: { role: 'nurse' } });
    await put('/courses/fire', { title: 'Fire', url: 'https://example.com/fire' });
    await hire('ann', { orgUnitId: 'er', attributes: { role: 'nurse' } });
    await hire('gone', { active: false });
    await hire('other', { orgUnitId: 'elsewhere' });
    const targets = [
      { kind: 'user', userId: 'ann' },
      { kind: 'dynamic_group', groupId: 'nurses' },
      { kind: 'org_unit', orgUnitId: 'hospital', includeDescendants: true },
    ];
    await assign({ ...monthly, targets });

    const made = await windows();
    expect(made.map((each) => [each.userId, each.occurrenceStart, each.upcoming])).toEqual([
      ['ann', '2026-01-15', false],
      ['ann', '2026-02-15', true],
      ['ann', '2026-03-15', true],
      ['ann', '2026-04-15', true],
    ]);
    expect(made[0]).toMatchObject({
      id: expect.stringMatching(/^win_01[0-9A-Z]{24}$/),
      lastDay: '2026-02-13',
      courseTitle: { en: 'Fire' },
      courseUrl: 'https://example.com/fire',
    });
    expect((await report()).summary.totalWindows).toBe(1);

    await travel('2026-02-14');
    expect((await windows()).at(-1).occurrenceStart).toBe('2026-05-15');
  });

  it('counts from the day of activation with catchUp', async () => {
    await hire('ann');
    await travel('2026-04-15');
    await assign({ catchUp: true });
    expect(await windows()).toMatchObject([
      { occurrenceStart: '2026-01-15', state: 'open', dueAt: '2026-05-15T00:00:00.000Z' },
    ]);
  });

  it('follows a rule, and gives someone who returns their window back', async () => {
    await put('/directory/groups/nurses', { rule: { role: 'nurse' } });
    await hire('ann', { attributes: { role: 'nurse' } });
    await assign({ targets: [{ kind: 'dynamic_group', groupId: 'nurses' }] });
    const [first] = await windows();

    await travel('2026-01-20');
    await hire('ann', { attributes: { role: 'porter' } });
    await service.runJobs();
    expect(await windows()).toEqual([]);
    expect(await windows('state=withdrawn')).toHaveLength(1);

    await travel('2026-03-01');
    await put('/directory/groups/nurses', { members: ['ann'] });
    await service.runJobs();
    expect(await windows()).toMatchObject([{ id: first.id, state: 'open', lastDay: '2026-03-30' }]);
    expect((await report('asOf=2026-01-18')).summary.open).toBe(1);
    expect((await report('asOf=2026-02-25')).summary.totalWindows).toBe(0);
  });

  it('follows the targets, and withdraws all but history on archiving', async () => {
    for (const id of ['ann', 'bob', 'cat']) await hire(id);
    const [ann, bob, cat] = ['ann', 'bob', 'cat'].map((userId) => ({ kind: 'user', userId }));
    const id = await assign({ targets: [ann, bob] });
    await complete('ann');
    expect((await act(id, 'targets', { add: [cat], remove: [bob] })).targets).toEqual([ann, cat]);
    expect((await windows()).map(({ userId }) => userId)).toEqual(['ann', 'cat']);

    await travel('2026-01-20');
    await act(id, 'archive');
    expect(await windows()).toMatchObject([{ userId: 'ann', state: 'completed' }]);
    expect((await report('asOf=2026-01-19')).summary).toMatchObject({ open: 1, completed: 1 });
  });

  it('pages through them without a gap or a repeat', async () => {
    for (const id of ['ann', 'bob']) await hire(id);
    await assign(monthly);
    await assign(monthly);
    const seen = [];
    for (let cursor = ''; cursor !== null;) {
      const page = await get(`/windows?limit=3${cursor && `&cursor=${cursor}`}`);
      seen.push(...page.data);
      cursor = page.pagination.nextCursor;
    }
    expect(seen).toHaveLength(16);
    expect(seen).toEqual(await windows());
  });
});

describe('a pause', () => {
  it('stops the clock, takes a completion, and enrols nobody until it ends', async () => {
    for (const id of ['ann', 'bob']) await hire(id);
    const id = await assign();
    await travel('2026-02-10');
    await act(id, 'pause');
    await hire('cat');
    await travel('2026-03-02');
    await complete('bob');
    expect((await windows()).map(({ state }) => state)).toEqual(['open', 'completed']);

    await act(id, 'resume');
    expect(await windows('state=open')).toMatchObject([
      { userId: 'ann', dueAt: '2026-03-06T00:00:00.000Z', graceUntil: '2026-03-13T00:00:00.000Z' },
      { userId: 'cat', dueAt: '2026-04-01T00:00:00.000Z' },
    ]);
    expect((await report('asOf=2026-03-01')).summary).toMatchObject({ open: 2, totalWindows: 2 });
  });
});

describe('a completion', () => {
  it('counts if it was recorded before the window, or the person, was', async () => {
    expect((await complete('ann')).warnings).toEqual([
      expect.stringMatching(/not in the directory/),
    ]);
    await complete('bob', '2026-01-14T23:59:59Z');
    for (const id of ['ann', 'bob']) await hire(id);
    await assign();
    expect([await states('ann'), await states('bob')]).toEqual([['completed'], ['open']]);
  });

  it('satisfies one occurrence, and the same ones in whatever order it is reported', async () => {
    for (const id of ['ann', 'bob', 'cat']) await hire(id);
    await assign({ rrule: 'FREQ=MONTHLY;COUNT=2', dueOffset: 'P60D' });
    await travel('2026-02-20');
    const times = ['2026-01-20T10:00:00.000Z', '2026-02-18T10:00:00.000Z'];
    for (const time of times) await complete('ann', time);
    for (const time of times.toReversed()) await complete('bob', time);
    for (const time of [times[1], times[1]]) await complete('cat', time);
    expect((await windows()).map(({ completedAt }) => completedAt)).toEqual([
      ...times,
      ...times,
      times[1],
      null,
    ]);
  });

  it('is refused for the future, and does not count for another version than the pinned', async () => {
    await put('/courses/fire', { versions: ['v1', 'v2'] });
    await hire('ann');
    await assign({ courseVersionPolicy: 'pin', pinnedVersionId: 'v2' });
    await post('/completions', {
      userId: 'ann',
      courseId: 'fire',
      completedAt: '2026-01-16T00:00:00Z',
    }).expect(400);
    await complete('ann', '2026-01-15T01:00:00Z', { courseVersionId: 'v1' });
    expect(await states('ann')).toEqual(['open']);
    await complete('ann', '2026-01-15T02:00:00Z', { courseVersionId: 'v2' });
    expect(await states('ann')).toEqual(['completed']);
  });

  it('comes by event, before or after its start, and a bad event is set aside', async () => {
    for (const id of ['ann', 'bob']) await hire(id);
    await assign();
    await probe.publishEvents([
      courseEvent('started', 'ann', '2026-01-15T07:00:00Z'),
      courseEvent('completed', 'ann', '2026-01-15T07:30:00Z', { course_id: null }),
      courseEvent('completed', 'bob', '2026-01-15T08:00:00Z'),
    ]);
    await probe.publishEvents([courseEvent('started', 'bob', '2026-01-15T07:00:00Z')]);
    expect(await windows()).toMatchObject([
      { state: 'in_progress', enrollmentId: 'enr_1' },
      { state: 'completed', enrollmentId: 'enr_1' },
    ]);
    expect((await get('/dead-letters')).data).toMatchObject([
      { reason: 'payload.course_id is missing' },
    ]);

    await probe.publishEvents([courseEvent('completed', 'stranger', '2026-01-15T08:00:00Z')]);
    expect((await get('/completions')).data).toHaveLength(2);
    for (const unit_id of ['bob', 'stranger']) await probe.erase({ unit_type: 'user', unit_id });
    expect((await get('/completions')).data).toMatchObject([{ userId: 'bob', source: 'event' }]);
  });
});

it('a course start is audited, once', async () => {
  const start = { userId: 'ann', courseId: 'fire', startedAt: '2026-01-15T07:00:00.000Z' };
  for (const key of ['one', 'two']) await post('/course-starts', start, key).expect(201, start);
  expect((await get('/audit?action=course_start.recorded')).data).toMatchObject([
    { actor: 'tester', subjectId: 'ann', details: start },
  ]);
});

describe('standing', () => {
  it('needs a completion, is lost with a deadline, and comes back after a miss', async () => {
    const expectStanding = async (inGoodStanding, reason) =>
      expect(await standing('ann')).toEqual({
        inGoodStanding,
        reason: expect.stringMatching(reason),
      });
    await expectStanding(false, /not in the directory/);
    await hire('ann');
    await assign();
    await expectStanding(false, /not been completed/);
    await complete('ann', '2025-06-01T00:00:00Z');
    await expectStanding(true, /is completed/);
    await travel('2026-02-15');
    await expectStanding(false, /is overdue/);
    await travel('2026-03-01');
    await expectStanding(false, /was missed/);
    await complete('ann');
    await expectStanding(true, /is completed/);
    expect(await states('ann')).toEqual(['closed_missed']);
    await hire('ann', { active: false });
    await expectStanding(false, /not active/);
  });
});

describe('an exception', () => {
  it('is audited, and leaves the past as it was', async () => {
    for (const id of ['ann', 'bob']) await hire(id);
    await assign();
    await travel('2026-03-01');
    await complete('ann');
    await travel('2026-03-05');
    const before = await report('asOf=2026-03-03');
    const [ann, bob] = await windows();

    const extension = { lastDay: '2026-03-31', reason: 'On leave' };
    expect((await post(`/windows/${ann.id}/extend`, extension).expect(200)).body).toMatchObject({
      state: 'completed',
      dueAt: '2026-04-01T00:00:00.000Z',
      graceUntil: '2026-04-08T00:00:00.000Z',
    });
    await post(`/windows/${bob.id}/exempt`, { reason: 'Teaches the course' }).expect(200);
    expect((await report()).summary).toMatchObject({
      totalWindows: 1,
      exempt: 1,
      complianceRate: 1,
    });
    expect(await report('asOf=2026-03-03')).toEqual(before);
    expect(before.summary).toMatchObject({ closed_missed: 2, complianceRate: 0 });
    expect((await get(`/audit?subjectId=${ann.id}`)).data).toMatchObject([
      { action: 'window.extended', actor: 'tester', details: { reason: 'On leave' } },
    ]);
    const again = await post(`/windows/${bob.id}/extend`, extension).expect(409);
    expect(again.body).toMatchObject(problem('assignment/state-conflict', /exempt/));
  });

  it.each([
    [{ dueAt: '2026-03-01T00:00:00Z' }, /reason: required/],
    [{ reason: 'Ill' }, /dueAt: required/],
    [{ reason: 'Ill', dueAt: '2026-02-01T00:00:00Z' }, /after the present deadline/],
  ])('such as %j is refused', async (body, detail) => {
    await hire('ann');
    await assign();
    const [{ id }] = await windows();
    expect((await post(`/windows/${id}/extend`, body).expect(400)).body.detail).toMatch(detail);
  });
});

describe('who sees what', () => {
  it("is never another person's attributes, for a manager", async () => {
    await hire('ann', { managerId: 'boss', attributes: { salary: 1 } });
    await hire('boss', { attributes: { salary: 2 } });
    const read = async (role, path) =>
      (await service.as(role, { subject: 'boss' }).get(`${API}/directory/users${path}`).expect(200))
        .body;
    expect((await read('manager', '')).data.map((each) => each.attributes)).toEqual([
      {},
      { salary: 2 },
    ]);
    expect((await read('manager', '/ann')).attributes).toEqual({});
    expect((await read('auditor', '/ann')).attributes).toEqual({ salary: 1 });
  });

  it('is oneself for a learner, and the whole line for a manager', async () => {
    await hire('boss', { managerId: 'lead' });
    await hire('lead', { managerId: 'boss' });
    await hire('ann', { managerId: 'lead' });
    await hire('bob');
    const id = await assign({ reminderPolicy: { schedule: [{ kind: 'on_due' }] } });
    const bobs = await assign({ targets: [{ kind: 'user', userId: 'bob' }] });
    await travel('2026-02-14');
    const [ann, boss] = [
      service.as('learner', { subject: 'ann' }),
      service.as('manager', { subject: 'boss' }),
    ];
    const seenBy = async (client, path) =>
      (await client.get(API + path).expect(200)).body.data
        .map((each) => each.userId ?? each.id)
        .sort();

    for (const path of ['/users/ann/windows', '/windows', '/notifications'])
      expect(await seenBy(ann, path)).toEqual(['ann']);
    for (const path of [
      `/assignments/${id}/windows`,
      '/windows',
      '/notifications',
      '/directory/users',
    ])
      expect(await seenBy(boss, path)).toEqual(['ann', 'boss', 'lead']);
    expect(await seenBy(boss, '/users/ann/windows')).toEqual(['ann']);
    expect(await seenBy(service.as('learner', { subject: 'lead' }), '/windows')).toEqual(['lead']);

    const [{ id: hidden }] = await windows('userId=bob');
    for (const client of [ann, boss]) {
      for (const path of [
        '/users/bob/windows',
        '/users/bob/standing?courseId=fire',
        '/directory/users/bob',
      ])
        await client.get(API + path).expect(403);
      for (const path of [`/windows/${hidden}`, `/assignments/${bobs}`])
        await client.get(API + path).expect(404);
      expect(await seenBy(client, '/windows?userId=bob')).toEqual([]);
      const { body } = await client.get(`${API}/assignments/${id}`).expect(200);
      expect([body.targets, body._links.pause]).toEqual([[], undefined]);
    }
    const neighbour = service.as('admin', { tenant: 'neighbour' });
    for (const path of [`/windows/${hidden}`, `/assignments/${id}/windows`])
      await neighbour.get(API + path).expect(404);
    await service.as('service').get(`${API}/users/bob/standing?courseId=fire`).expect(200);
  });
});

it('publishes the life of an assignment and its windows', async () => {
  await hire('ann');
  await assign({
    escalation: {
      steps: [{ level: 1, trigger: 'on_overdue', actions: [{ kind: 'notify_user' }] }],
    },
  });
  await travel('2026-02-15');
  await complete('ann');
  const heard = await probe.heard(TOPICS.compliance);
  expect(heard.map(({ headers }) => headers.ce_type)).toEqual([
    'assignment.created.v1',
    'assignment.activated.v1',
    'assignment.window.opened.v1',
    'assignment.window.overdue.v1',
    'assignment.window.escalated.v1',
    'assignment.window.completed.v1',
  ]);
  expect(JSON.parse(heard.at(-1).text)).toMatchObject({
    userId: 'ann',
    courseId: 'fire',
    state: 'completed',
  });
});
