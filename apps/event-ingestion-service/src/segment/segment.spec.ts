import { useService } from '@assay/testing';
import { Analytics } from '@segment/analytics-node';
import { deadLetters, EXPERIMENT, stored } from '../intake/intake.fixtures';
import { ingestionService } from '../service';

const service = useService(ingestionService);

async function send(calls, options = {}) {
  const analytics = new Analytics({
    writeKey: service.as('producer').token,
    host: service.url,
    ...options,
  });
  const errors = [];
  analytics.on('error', (error) => errors.push(error));
  calls(analytics);
  await analytics.closeAndFlush({ timeout: 60_000 });
  return errors;
}

describe("Segment's own client", () => {
  it('delivers events, with numeric properties as metrics', async () => {
    const properties = { revenue: 19.5, currency: 'EUR' };
    const errors = await send((analytics) => {
      analytics.track({
        userId: 'u',
        event: 'Order Completed',
        properties,
        context: { experiments: [EXPERIMENT] },
        timestamp: new Date('2026-02-01T10:00:00Z'),
      });
      analytics.track({ anonymousId: 'visitor', event: 'plan_accepted' });
      analytics.track({ userId: 'u', event: '注文 完了' });
      analytics.identify({ userId: 'u', traits: { plan: 'pro' } });
    });
    expect(errors).toEqual([]);
    expect(
      (await stored(service)).sort((a, b) => (a.event_type < b.event_type ? -1 : 1)),
    ).toMatchObject([
      { event_type: 'custom.identify', payload: { plan: 'pro' } },
      {
        event_type: 'custom.order_completed',
        unit_type: 'user',
        unit_id: 'u',
        timestamp: '2026-02-01T10:00:00.000Z',
        metrics: { revenue: 19.5 },
        payload: properties,
        experiments: [EXPERIMENT],
      },
      { event_type: 'custom.注文_完了' },
      { event_type: 'plan_accepted', unit_type: 'session', unit_id: 'visitor' },
    ]);
  });

  it('adds nothing by retrying a batch whose answer was lost', async () => {
    let attempts = 0;
    const httpClient = async (url, request) => {
      const response = await fetch(url, request);
      if (++attempts < 3) throw new Error('connection reset');
      return response;
    };
    await send(
      (analytics) =>
        ['Signed Up', 'Course Completed'].forEach((event) =>
          analytics.track({ userId: 'u', event }),
        ),
      { httpClient },
    );
    expect([attempts, (await stored(service)).length, (await deadLetters(service)).length]).toEqual(
      [3, 1, 1],
    );
  });

  it('is refused with a write key that is no token', async () => {
    expect(
      await send((analytics) => analytics.track({ userId: 'u', event: 'Signed Up' }), {
        writeKey: 'key',
        maxRetries: 0,
      }),
    ).toHaveLength(1);
    expect(await stored(service)).toEqual([]);
  });
});

it("replays a reject with its first sender's rights, and never stores the write key", async () => {
  const message = {
    type: 'track',
    messageId: 'm-1',
    userId: 7,
    event: 'Course Completed',
    writeKey: 'the-token',
  };
  await service
    .as('producer')
    .post('/v1/batch', { batch: [message] })
    .expect(200, { success: true });
  const [letter] = await deadLetters(service);
  expect(JSON.stringify(letter)).not.toContain('the-token');

  const replay = (body) =>
    service.as('admin').post(`/api/v1/dead-letters/${letter.id}/replay`, body);
  await replay().expect(422, /service role/);
  await replay({ body: JSON.stringify({ ...message, event: 'Lesson Completed' }) }).expect(200);
  expect(await stored(service)).toMatchObject([
    { event_type: 'custom.lesson_completed', unit_id: '7' },
  ]);
  expect(JSON.stringify(await stored(service))).not.toContain('the-token');
});

it('sets aside a message that is nested too deeply, and takes the others', async () => {
  const message = (properties) => `{"userId":"u","event":"Viewed","properties":${properties}}`;
  const batch = [
    message('{"experiments":["its own meaning"]}'),
    message(`${'{"a":'.repeat(8000)}1${'}'.repeat(8000)}`),
  ];
  await service.as('producer').post('/v1/batch', `{"batch":[${batch.join()}]}`).expect(200);
  expect(await stored(service)).toMatchObject([{ payload: { experiments: ['its own meaning'] } }]);
  expect(await deadLetters(service)).toMatchObject([
    { reason: expect.stringContaining('64 levels') },
  ]);
});
