/** A visitor who signs in, as a release that knows no links stores them. */
export async function fillPerson({ ingestion, assignment, log }) {
  const config = { policy_version_id: '770e8400-e29b-41d4-a716-446655440001' };
  await assignment.post('/experiments', {
    name: 'landing',
    unit_type: 'session',
    status: 'active',
    variants: ['old', 'new'].map((name) => ({ name, allocation: 0.5, config })),
    metrics: [{ name: 'orders', event_type: 'custom.order', kind: 'count' }],
  });
  const visit = { unit_type: 'session', unit_id: 'visit' };
  await assignment.post('/assignments', { ...visit, requested_experiments: ['landing'] });
  const batch = [
    { type: 'track', event: 'Order', anonymousId: 'visit' },
    { type: 'identify', userId: 'member', anonymousId: 'visit' },
  ];
  await ingestion.post('/batch', { batch }, { base: '/v1' });
  await log([
    { event_type: 'flow_completed', unit_id: 'other', timestamp: '9999-01-01T00:00:00Z' },
  ]);
}

export async function expectPersonToBeKnown({ ingestion, assignment, log, settle, clock }) {
  const orders = async () => {
    await settle();
    const { metrics } = (await assignment.get('/experiments/landing/results')).body;
    return metrics[0].variants.reduce((sum, { units, mean }) => sum + units * mean, 0);
  };
  expect(await orders()).toBe(1);
  const links = [{ unit_type: 'session', unit_id: 'visit' }];
  await log([{ event_type: 'custom.order', unit_id: 'friend', links }]);
  expect(await orders()).toBe(2);

  await ingestion.delete('/units/user/member');
  expect(await orders()).toBe(0);
  const left = await ingestion.list(`/events?to=${clock.instant(1)}`);
  expect(left.map(({ unit_id }) => unit_id)).toEqual(['friend', 'other']);
}
