import { useService } from '@assay/testing';
import { event, logBatch, logEvent } from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const service = useService(ingestionService, { env: { RATE_LIMIT_EVENTS_PER_UNIT: '2' } });
const list = async () =>
  (await service.as('experimenter').get('/api/v1/rejections').expect(200)).body;
const summary = async () =>
  (await list()).data.map(
    (row) => `${row.count} ${row.scope} ${row.reason} ${row.event_type} ${row.sender}`,
  );
const rows = () => service.sql('SELECT * FROM rejections WHERE tenant_id = $1', [service.tenant]);

it('counts refused events by reason, type and sender, on every replica, without their content', async () => {
  const replica = await service.replica();
  const undated = event({ unit_id: 'ada', timestamp: null, payload: { name: 'ada' } });
  await logBatch(service, [undated, event(), event(), event(), 'ada']).expect(207);
  await logEvent(replica, undated).expect(400);
  await replica
    .as('producer', { subject: 'shop' })
    .post('/api/v1/events', event({ event_type: 'seen_by_ada', unit_id: 'Ada' }))
    .expect(400);
  await service.as('producer', { tenant: 'neighbour' }).post('/api/v1/events', undated).expect(400);
  await replica.stop();

  expect(await summary()).toEqual([
    '2 event missing_timestamp plan_accepted tester',
    '1 event invalid_event null tester',
    '1 event invalid_event_type seen_by_… shop',
    '1 event rate_limited plan_accepted tester',
  ]);
  expect(JSON.stringify(await rows())).not.toMatch(/[_"]ada/);
});

it.each(['/api/v1/events', '/api/v1/events/batch', '/v1/batch'])(
  'counts the whole requests of a known caller that %s refuses',
  async (path) => {
    const producer = service.as('producer');
    await producer.post(path, '{"batch":').expect(400);
    await producer.post(path, ' '.repeat(11 * 1024 * 1024)).expect(413);
    await producer.post(path, '{}').set('content-encoding', 'br').expect(415);
    await service.as('learner', { subject: 'lee' }).post(path, {}).expect(403);
    await service.anonymous.post(path, {}).expect(401);

    expect(await summary()).toEqual([
      '1 request forbidden null lee',
      '1 request malformed_request null tester',
      '1 request payload_too_large null tester',
      '1 request unsupported_media_type null tester',
    ]);
  },
);

it('counts no request that brings no events', async () => {
  await service.as('producer').post('/api/v1/events/republish', {}).expect(403);
  await service.as('producer').get('/api/v1/events').expect(403);
  expect(await summary()).toEqual([]);
});

it('names a bounded number of types, and still counts the rest', async () => {
  for (const round of [1, 2]) {
    const types = Array.from({ length: 300 }, (_, index) => `${round}-${index}${'x'.repeat(3000)}`);
    await logBatch(
      service,
      types.map((event_type) => event({ event_type })),
    );
    await service.runJobs();
  }
  const { data, truncated } = await list();
  expect([data.length, truncated, (await rows()).length]).toEqual([200, true, 201]);
  expect(data[0]).toMatchObject({ reason: 'invalid_event_type', sender: null, count: 400 });
});

it('adds up the last day, and forgets what is older', async () => {
  for (const hours of [23, 0]) {
    await logEvent(service, event({ unit_type: 'team' })).expect(400);
    await service.runJobs();
    service.clock.advance({ hours });
  }
  expect((await list()).data).toMatchObject([
    { count: 2, last_seen_at: service.clock.now().toISOString() },
  ]);
  service.clock.advance({ hours: 2 });
  await service.runJobs();
  expect([(await list()).data[0].count, (await rows()).length]).toEqual([1, 1]);
});
