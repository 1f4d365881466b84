import { readDeadLetters, replayLastDeadLetter, workOffDeadLetters } from './dead-letters.fixtures';

const HR_FILE = `id,name,email,managerId,orgUnitId,role
ada,Ada Lövelace,ada@example.com,boss,icu,nurse
ben,"Ben, Jr.",ben@example.com,boss,icu,nurse
cy,Cy,cy@example.com,boss,ward,porter
dee,Dee,,boss,ward,nurse
eve,Eve,eve@example.com,,ward,doctor
fay,Fay,fay@example.com,boss,icu,doctor
gus,Gus,gus@example.com,boss,ward,porter
`;

const NOTICES = {
  reminderPolicy: { schedule: [{ kind: 'relative_to_due', offset: '-P7D' }, { kind: 'on_due' }] },
  escalation: {
    maxLevel: 2,
    steps: [
      { level: 1, trigger: 'on_overdue', actions: [{ kind: 'notify_user', channel: 'email' }] },
      { level: 2, trigger: { afterDueOffset: 'P1D' }, actions: [{ kind: 'notify_manager' }] },
    ],
  },
};

const asCsv = { headers: { 'content-type': 'text/csv' } };

export const training = (clock, fields = {}) => ({
  title: { en: 'Fire safety', de: 'Brandschutz' },
  courseId: 'fire',
  targets: [{ kind: 'org_unit', orgUnitId: 'hospital', includeDescendants: true }],
  startDate: clock.day(),
  dueOffset: 'P10D',
  gracePeriod: 'P7D',
  ...fields,
});

export const courseEvent = (what, unit_id, payload = { course_id: 'fire' }) => ({
  event_type: `custom.course_${what}`,
  unit_id,
  payload,
});

async function fillDirectory(api) {
  await api.put('/directory/org-units/hospital', { name: 'Hospital' });
  for (const id of ['icu', 'ward'])
    await api.put(`/directory/org-units/${id}`, { name: id, parentId: 'hospital' });
  await api.put('/directory/users/boss', {
    name: 'The Boss',
    email: 'boss@example.com',
    orgUnitId: 'hospital',
    attributes: { role: 'director', grade: 9 },
  });
  await api.post('/directory/import', HR_FILE, asCsv);
  await api.put('/directory/groups/nurses', { name: 'Nurses', rule: { role: 'nurse' } });
  await api.put('/directory/groups/wardens', { name: 'Wardens', members: ['cy', 'eve'] });
  await api.put('/courses/fire', {
    title: { en: 'Fire' },
    url: 'https://example.com/fire',
    versions: ['v1', 'v2'],
  });
  for (const id of ['hygiene', 'privacy']) await api.put(`/courses/${id}`, { versions: ['v1'] });
}

async function fillAssignments({ compliance: api, clock }) {
  const create = async (fields) =>
    (await api.post('/assignments', training(clock, fields))).body.id;
  const group = (groupId) => ({ kind: 'dynamic_group', groupId });
  const ids = {
    yearly: await create({ rrule: 'FREQ=YEARLY', timeZone: 'Europe/Berlin', ...NOTICES }),
    weekly: await create({
      courseId: 'hygiene',
      courseVersionPolicy: 'pin',
      pinnedVersionId: 'v1',
      targets: [group('nurses')],
      rrule: 'FREQ=WEEKLY;COUNT=3',
      dueOffset: 'P2D',
      gracePeriod: 'P1D',
    }),
    paused: await create({ targets: [group('wardens')] }),
    archived: await create({ targets: [{ kind: 'user', userId: 'boss' }] }),
  };
  for (const id of Object.values(ids)) await api.post(`/assignments/${id}/activate`);
  await api.patch(`/assignments/${await create({})}`, { description: { en: 'Still a draft' } });
  await api.post(`/assignments/${ids.weekly}/targets`, { add: [{ kind: 'user', userId: 'fay' }] });
  return ids;
}

async function fill(tenant) {
  const { compliance: api, clock } = tenant;
  await fillDirectory(api);
  const { yearly, paused, archived } = await fillAssignments(tenant);
  await tenant.travel(1);

  await api.post(`/assignments/${paused}/pause`);
  await api.post(`/assignments/${archived}/archive`);
  await api.post('/completions', { userId: 'ada', courseId: 'fire', courseVersionId: 'v2' });
  await api.post('/course-starts', { userId: 'ben', courseId: 'fire', enrollmentId: 'e1' });
  await api.post(
    '/completions/import',
    `userId,courseId,completedAt,courseVersionId\nada,hygiene,${clock.instant()},v1\nzed,fire,${clock.day(-400)},\n`,
    asCsv,
  );
  await tenant.travel(3);

  const windowOf = async (userId) =>
    (await api.list(`/assignments/${yearly}/windows?userId=${userId}`))[0].id;
  await api.post(`/windows/${await windowOf('ben')}/extend`, {
    reason: 'On leave',
    lastDay: clock.day(30),
  });
  await api.post(`/windows/${await windowOf('cy')}/exempt`, { reason: 'Trained elsewhere' });
  await api.put('/directory/users/gus', { name: 'Gus', orgUnitId: 'ward', active: false });
  await api.put('/directory/users/fay', { name: 'Fay', orgUnitId: 'ward', managerId: 'boss' });
  await api.put('/directory/org-units/icu', { name: 'Intensive care', parentId: 'ward' });
  await api.post(`/assignments/${paused}/resume`);
  await tenant.travel(9);

  await api.post(`/assignments/${paused}/pause`);
  await tenant.log([
    courseEvent('started', 'dee'),
    courseEvent('completed', 'fay'),
    ...['boss', 'boss', 'boss'].map((user) => courseEvent('started', user, {})),
  ]);
  await tenant.settle();
  const deadLetter = await workOffDeadLetters(api, (body) =>
    JSON.stringify({ ...JSON.parse(body), payload: { course_id: 'fire' } }),
  );
  await tenant.settle();
  const states = (await api.list('/windows', 100)).map(({ state }) => state);
  expect(new Set(states)).toEqual(
    new Set(['open', 'in_progress', 'completed', 'overdue', 'closed_missed', 'exempt']),
  );

  await preview(tenant);
  for (const route of ['suggest', 'recommend'])
    await api.ask(`/assignments/${route}`, { context: { orgUnitId: 'hospital' } });
  return { deadLetter, paused };
}

/** A key is kept for only a day. */
async function fillLast({ compliance: api, clock }) {
  const request = [
    '/assignments',
    training(clock, { courseId: 'keyed' }),
    { headers: { 'idempotency-key': 'sent before the upgrade' } },
  ];
  return { request, answer: await api.post(...request) };
}

const preview = ({ compliance: api, clock }) =>
  api.ask('/assignments/preview', {
    rrule: 'FREQ=MONTHLY;BYDAY=-1FR',
    startDate: clock.day(),
    dueOffset: 'P1M',
    timeZone: 'America/New_York',
  });

async function read(tenant) {
  const { compliance: api, clock } = tenant;
  for (const list of ['/courses', '/directory/org-units', '/directory/groups', '/windows'])
    for (const { id } of await api.list(list)) await api.get(`${list}/${id}`);
  for (const { id } of await api.list('/directory/users')) {
    await api.get(`/directory/users/${id}`);
    await api.list(`/users/${id}/windows`);
    for (const course of ['fire', 'hygiene'])
      await api.get(`/users/${id}/standing?courseId=${course}`);
  }
  for (const { id } of await api.list('/assignments', 4)) {
    await api.get(`/assignments/${id}`);
    await api.list(`/assignments/${id}/windows`);
    await api.get(`/assignments/compliance-report?assignmentId=${id}`);
  }
  // A report for an earlier moment is all that shows former terms, placements and pauses.
  for (const days of [0, -3, -11, -13])
    for (const filter of ['', '&orgUnitId=ward', '&format=csv'])
      await api.get(`/assignments/compliance-report?asOf=${clock.instant(days)}${filter}`);
  for (const list of [
    '/audit',
    '/audit?action=window.extended',
    '/completions',
    '/notifications',
    '/notifications?kind=escalation',
    '/directory/users?groupId=nurses',
    '/directory/users?search=ada',
    '/windows?state=overdue',
    '/windows?state=withdrawn',
    ...['draft', 'active', 'paused', 'archived'].map((state) => `/assignments?state=${state}`),
  ])
    if ((await api.list(list, 15)).length === 0) throw new Error(`${list} is empty`);
  await api.get('/windows', { as: 'boss', roles: ['manager'] });
  await api.get('/windows', { as: 'ben', roles: ['learner'] });
  await preview(tenant);
  await readDeadLetters(api);
}

async function resume({ compliance: api }, { request, answer, deadLetter, paused }) {
  expect(await api.post(...request)).toMatchObject({ status: answer.status, body: answer.body });
  expect(await api.list('/assignments?courseId=keyed')).toHaveLength(1);
  const [path, body, options] = request;
  await api.post(path, { ...body, courseId: 'another' }, { ...options, status: 422 });

  for (const action of ['resume', 'pause']) await api.post(`/assignments/${paused}/${action}`);
  await api.patch(
    `/assignments/${answer.body.id}`,
    { dueOffset: 'P20D' },
    { headers: { 'if-match': answer.headers.etag } },
  );
  await replayLastDeadLetter(api, deadLetter);
}

const NOW = '(SELECT now FROM clock)';

export const compliance = {
  name: 'compliance',
  app: 'compliance-assignment-service',
  basePath: '/api/v1',
  schema: 'compliance',
  // The clock stands still while answers are read, so their minute never ends.
  env: { RATE_LIMIT_REPORT: '100000', RATE_LIMIT_WINDOWS: '100000' },
  needsIdempotencyKey: true,
  readers: { 'compliance-course-events': 'assay.events.v1' },
  pendingWork: {
    roster_tasks: 'true',
    waiting_activity: 'true',
    assignments: `replan_at <= ${NOW}`,
    windows: `next_step_at <= ${NOW}`,
    notifications: `status = 'pending'`,
  },
  fill,
  fillLast,
  read,
  resume,
};
