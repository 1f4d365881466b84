import { DataSource } from 'typeorm';
import { useCompliance } from '../compliance.fixtures';
import { CourseEventsConsumer } from '../completions/course-events.consumer';
import { Writes } from './writes';

const { service, post, create, assign, hire, states, get, travel } = useCompliance();

const completed = (tenantId) => ({
  tenantId,
  event: {
    event_type: 'custom.course_completed',
    unit_type: 'user',
    unit_id: 'ann',
    timestamp: '2026-01-15T08:00:00Z',
    payload: { course_id: 'fire', enrollment_id: 'enr_1' },
    sent_by: 'lms',
  },
});

it("a tenant's long write keeps its own events waiting, and nobody else's", async () => {
  const [busy, free] = ['busy', 'free'];
  for (service.tenant of [busy, free]) {
    await hire('ann');
    await assign();
  }
  const db = service.app.get(DataSource);
  await db.transaction(async (longWrite) => {
    await service.app.get(Writes).join(longWrite, busy);
    const events = [completed(busy), completed(free)];
    await db.transaction((batch) => service.app.get(CourseEventsConsumer).record(batch, events));
    expect(await states('ann')).toEqual(['completed']);
    service.tenant = busy;
    expect(await states('ann')).toEqual(['open']);
  });

  await service.runJobs();
  expect(await states('ann')).toEqual(['completed']);
  expect((await get('/completions')).data).toMatchObject([
    { completedAt: '2026-01-15T08:00:00.000Z', enrollmentId: 'enr_1', recordedBy: 'lms' },
  ]);
  expect(await service.sql('SELECT FROM waiting_activity')).toEqual([]);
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
