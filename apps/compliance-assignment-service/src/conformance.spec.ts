import { randomUUID } from 'node:crypto';
import { describeConformance } from '@assay/testing';
import { API, FIRE_SAFETY } from './compliance.fixtures';
import { complianceService } from './service';

const send = (service, method, path, body?) =>
  service.as('admin').request(method, path, body).set('idempotency-key', randomUUID());

/** A draft that has been through some actions. Gives its path. */
async function assignment(service, ...actions) {
  await send(service, 'put', `${API}/directory/users/ann`, { orgUnitId: 'hospital' }).expect(200);
  const startDate = service.clock.now().toISOString().slice(0, 10);
  const draft = { ...FIRE_SAFETY, rrule: null, startDate };
  const { body } = await send(service, 'post', `${API}/assignments`, draft).expect(201);
  const path = `${API}/assignments/${body.id}`;
  for (const action of actions) await send(service, 'post', `${path}/${action}`).expect(200);
  return path;
}

const post = (path, body) => ({ [`POST ${API}${path}`]: () => ({ path: API + path, body }) });

const replace = (list, body) => ({
  [`PUT ${API}${list}/{id}`]: async (service) => {
    await send(service, 'put', `${API}${list}/one`, {}).expect(200);
    return { path: `${API}${list}/one`, body };
  },
});

const onAssignment = (action, earlier = [], body?) => ({
  [`POST ${API}/assignments/{id}/${action}`]: async (service) => ({
    path: `${await assignment(service, ...earlier)}/${action}`,
    body,
  }),
});

const onWindow = (action, fieldsFor?) => ({
  [`POST ${API}/windows/{id}/${action}`]: async (service) => {
    await assignment(service, 'activate');
    await service.runJobs();
    const [window] = (await send(service, 'get', `${API}/windows`)).body.data;
    return {
      path: `${API}/windows/${window.id}/${action}`,
      body: { reason: 'Ill', ...fieldsFor?.(window) },
    };
  },
});

describeConformance({
  definition: complianceService,
  create: {
    method: 'put',
    path: '/api/v1/courses/crs_fire',
    body: { title: { en: 'Fire safety' } },
    headers: { 'idempotency-key': 'conformance' },
  },
  list: '/api/v1/courses',
  servingWrites: ['POST /api/v1/completions', 'POST /api/v1/assignments'],
  writes: {
    ...replace('/directory/users', { name: 'Ann' }),
    ...replace('/directory/org-units', { parentId: 'hospital' }),
    ...replace('/directory/groups', { members: ['ann'] }),
    ...replace('/courses', { title: 'Fire safety' }),
    ...post('/directory/import', Buffer.from('id,name\nann,Ann')),

    ...post('/assignments', FIRE_SAFETY),
    ...post('/assignments/preview', { startDate: '2026-01-15', dueOffset: 'P30D' }),
    ...post('/assignments/suggest', { context: { orgUnitId: 'hospital' } }),
    ...post('/assignments/recommend', { context: { orgUnitId: 'hospital' } }),
    [`PATCH ${API}/assignments/{id}`]: async (service) => ({
      path: await assignment(service),
      body: { dueOffset: 'P2W' },
    }),
    ...onAssignment('activate'),
    ...onAssignment('pause', ['activate']),
    ...onAssignment('resume', ['activate', 'pause']),
    ...onAssignment('archive', ['activate']),
    ...onAssignment('targets', ['activate'], { add: [{ kind: 'user', userId: 'bob' }] }),

    ...onWindow('extend', ({ graceUntil }) => ({ dueAt: graceUntil })),
    ...onWindow('exempt'),
    ...post('/course-starts', { userId: 'ann', courseId: 'fire' }),
    ...post('/completions', { userId: 'ann', courseId: 'fire' }),
    ...post('/completions/import', Buffer.from('userId,courseId,completedAt\nann,fire,2020-01-15')),
  },
});
