import { readDeadLetters, replayLastDeadLetter, workOffDeadLetters } from './dead-letters.fixtures';

async function fill(tenant) {
  const { ingestion: api, assignment, clock } = tenant;
  // As text, since JavaScript would round the number.
  await api.post(
    '/events',
    `{"event_type": "custom.order", "unit_type": "household", "unit_id": "h/1 é", "region": "eu",
      "timestamp": "${clock.day(-1)}T01:02:03.456789+05:30", "context": {"app": {"version": "1.2"}},
      "metrics": {"total": 19.99}, "payload": {"order": 9007199254740993, "note": "“𝄞”\\n"}}`,
  );

  const batch = [
    { type: 'track', event: 'Order Completed', userId: 'u1', properties: { revenue: 12.5 } },
    { type: 'identify', userId: 7, traits: { plan: 'pro' } },
    { type: 'page', anonymousId: 'visitor', name: 'Home' },
    ...[1, 2, 3].map(() => ({ type: 'track', event: 'By Nobody' })),
  ].map((message, index) => ({ ...message, messageId: `m${index}` }));
  await api.post('/batch', { batch }, { base: '/v1' });
  const deadLetter = await workOffDeadLetters(api, (body) =>
    JSON.stringify({ ...JSON.parse(body), userId: 'found' }),
  );

  await assignment.post('/assignments', {
    unit_type: 'user',
    unit_id: 'erased',
    requested_experiments: ['ranker'],
  });
  await tenant.log([{ event_type: 'plan_generated', unit_id: 'erased' }]);
  await tenant.settle();
  expect((await api.delete('/units/user/erased')).body.erased_events).toBeGreaterThan(0);
  await api.post('/events/republish', { from: clock.instant(-0.5) });
  await tenant.settle();
  expect(await assignment.list('/units/erased/assignments')).toEqual([]);
  return { deadLetter, batch };
}

/** A unit's events are counted in the database only from its fiftieth in a minute. */
async function fillLast(tenant) {
  await tenant.log(
    Array.from({ length: 60 }, () => ({
      event_type: 'meal_swapped',
      unit_type: 'session',
      unit_id: 'busy',
    })),
  );
  await tenant.expectCounted('ingestion');
}

async function read({ ingestion: api, assignment, clock }) {
  const events = await api.list('/events', 50);
  const oneOfEachType = new Map(events.map((event) => [event.event_type, event.event_id]));
  for (const id of oneOfEachType.values()) await api.get(`/events/${id}`);
  const { id } = (await assignment.get('/experiments/tone')).body;
  for (const filter of [
    'unit_type=user&unit_id=u1',
    'event_type=plan_accepted',
    `experiment_id=${id}`,
    `from=${clock.instant(-3)}&to=${clock.instant(-0.5)}`,
  ])
    expect(await api.list(`/events?${filter}`, 20)).not.toEqual([]);
  await api.list('/events?unit_type=user&unit_id=erased');
  await readDeadLetters(api);
}

async function resume({ ingestion: api }, { deadLetter, batch }) {
  // An SDK's retry must be known for one, whichever build took the first attempt.
  await api.post('/batch', { batch: batch.slice(0, 1) }, { base: '/v1' });
  expect(await api.list('/events?event_type=custom.order_completed')).toHaveLength(1);
  await replayLastDeadLetter(api, deadLetter);
}

export const ingestion = {
  name: 'ingestion',
  app: 'event-ingestion-service',
  basePath: '/api/v1',
  schema: 'ingestion',
  readers: { 'assay-ingestion': 'assay.events.inbound.v1' },
  fill,
  fillLast,
  read,
  resume,
};
