import { Database } from '@assay/platform';
import { eventually, useProbe } from '@assay/testing';
import { API, useCompliance } from '../compliance.fixtures';

const { service, admin, post, create, assign, hire, states, get, upload, travel, lockTenant } =
  useCompliance();
const probe = useProbe(service);
const REPORT = `${API}/assignments/compliance-report`;

const completed = {
  event_type: 'custom.course_completed',
  unit_id: 'ann',
  timestamp: '2026-01-15T08:00:00Z',
  payload: { course_id: 'fire', enrollment_id: 'enr_1' },
  sent_by: 'lms',
};
const recorded = {
  completedAt: '2026-01-15T08:00:00.000Z',
  enrollmentId: 'enr_1',
  recordedBy: 'lms',
  source: 'event',
};

/** Has the tenant ask for the heavy pool so many times, until the function that it gives is called. */
function occupyHeavyPool(times) {
  let finish;
  const finished = new Promise((resolve) => (finish = resolve));
  const work = Array.from({ length: times }, () =>
    service.app.get(Database).heavy({ name: 'test', tenantId: service.tenant }, () => finished),
  );
  return () => {
    finish();
    return Promise.all(work);
  };
}

it("a tenant's long write keeps its own events waiting, and nobody else's", async () => {
  const [busy, free] = ['busy', 'free'];
  for (service.tenant of [free, busy]) {
    await hire('ann');
    await assign();
  }
  const lock = await lockTenant();
  for (service.tenant of [busy, free]) await probe.publishEvents([completed]);
  expect(await states('ann')).toEqual(['completed']);
  service.tenant = busy;
  expect(await states('ann')).toEqual(['open']);
  expect(await service.sql('SELECT FROM waiting_activity')).toEqual([]);

  await lock.release();
  await eventually(async () => {
    await service.runJobs();
    expect(await states('ann')).toEqual(['completed']);
  });
  expect((await get('/completions')).data).toMatchObject([recorded]);
});

it('the events that the first release has put aside are recorded', async () => {
  for (const id of ['ann', 'bob']) await hire(id);
  await assign();
  await service.sql(
    `INSERT INTO waiting_activity VALUES
       ($1, true, 'fire', 'ann', $2, NULL, 'enr_1', 'lms'), ($1, false, 'fire', 'bob', $2, NULL, NULL, 'lms')`,
    [service.tenant, completed.timestamp],
  );
  await service.runJobs();
  expect([await states('ann'), await states('bob')]).toEqual([['completed'], ['in_progress']]);
  expect((await get('/completions')).data).toMatchObject([recorded]);
  expect(await service.sql('SELECT FROM waiting_activity')).toEqual([]);
});

it("a tenant's heavy work keeps its own roster waiting, and nobody else's", async () => {
  const [busy, free] = ['a-heavy', 'b-light'];
  service.tenant = busy;
  const finish = occupyHeavyPool(2);
  for (service.tenant of [busy, free]) {
    await hire('ann');
    await assign();
  }
  expect(await states('ann')).toEqual(['open']);
  service.tenant = busy;
  expect(await states('ann')).toEqual([]);
  await finish();
  await service.runJobs();
  expect(await states('ann')).toEqual(['open']);
});

it('a tenant with a long queue gets a 429 for heavy work, even for a download', async () => {
  const finish = occupyHeavyPool(52);
  for (const request of [
    () => admin().get(REPORT),
    () => admin().get(`${REPORT}?format=csv`),
    () => post('/assignments/suggest', { context: { orgUnitId: 'er' } }),
    () => upload('/directory/import', 'id\nann'),
  ])
    await request()
      .expect(429)
      .expect('content-type', /problem/);
  await hire('ann');
  await service.as('auditor', { tenant: 'neighbour' }).get(`${REPORT}?format=csv`).expect(200);
  await finish();
});

it.each(['json', 'csv'])('a %s report stops when its caller hangs up', async (format) => {
  await assign();
  const lock = await service.hold('LOCK placements');
  const request = admin().get(`${REPORT}?format=${format}`);
  request.on('response', (response) => response.on('error', () => undefined)).end(() => undefined);
  await eventually(async () => expect(await service.blockedQueries()).toBe(1));
  request.abort();
  await eventually(async () => expect(await service.blockedQueries()).toBe(0));
  await lock.release();
});

it("a tenant's background work that keeps failing stops nobody else's, and is tried again", async () => {
  const [broken, sound] = ['a-broken', 'b-sound'];
  for (service.tenant of [broken, sound]) {
    await hire('ann');
    await post(`/assignments/${(await create()).id}/activate`).expect(200);
  }
  const setZone = (zone) =>
    service.sql('UPDATE assignments SET time_zone = $1 WHERE tenant_id = $2', [zone, broken]);
  await setZone('Nowhere');
  await expect(service.runJobs()).rejects.toThrow();
  await service.runJobs();
  expect(await states('ann')).toEqual(['open']);

  await setZone('UTC');
  await travel('2026-01-15T09:01:00Z');
  service.tenant = broken;
  expect(await states('ann')).toEqual(['open']);
});
