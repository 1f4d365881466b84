import { useService } from '@assay/testing';
import { ingestionService } from '../service';
import { event, logBatch, logEvent, stored } from './intake.fixtures';

const service = useService(ingestionService, { env: { EVENT_RETENTION_DAYS: '10' } });
const inHours = (hours) => new Date(service.clock.nowMs() + hours * 3_600_000).toISOString();
const FAR = '9999-01-01T00:00:00Z';

it('keeps an event without its null metrics', async () => {
  await logEvent(service, event({ metrics: { cost: null, tokens: 0 } })).expect(200);
  expect((await stored(service))[0].metrics).toEqual({ tokens: 0 });
});

it('keeps each link once, and none to the unit itself', async () => {
  const [own, other] = ['u', 'v'].map((unit_id) => ({ unit_type: 'user', unit_id }));
  await logEvent(service, event({ links: [other, own, other] })).expect(200);
  expect((await stored(service))[0].links).toEqual([other]);
});

it.each([[['https://example.com']], [[{ unit_type: 'device', unit_id: 'd' }]], ['a text']])(
  'accepts an event whose links are %j, as version 1 did, and flags it',
  async (links) => {
    const flags = ['unreadable_links'];
    expect((await logEvent(service, event({ links })).expect(200)).body).toMatchObject({ flags });
    expect(await stored(service)).toMatchObject([{ flags, extra: { links } }]);
  },
);

it("flags a judge's score unless a service sends it", async () => {
  const flagsFrom = async (role) => {
    const score = event({ event_type: 'custom.answer_judged', flags: [] });
    return (await service.as(role).post('/api/v1/events', score).expect(200)).body.flags;
  };
  expect(await flagsFrom('producer')).toEqual(['not_from_service']);
  expect(await flagsFrom('service')).toBeUndefined();
});

it('flags an event from more than a day ahead, and retains it from its arrival', async () => {
  const timestamps = [inHours(24), inHours(25), FAR];
  const { body } = await logBatch(
    service,
    timestamps.map((timestamp) => event({ timestamp })),
  ).expect(200);
  const flags = ['future_timestamp'];
  expect(body.flagged).toEqual([1, 2].map((index) => ({ index, flags })));
  expect((await stored(service))[0]).toMatchObject({
    timestamp: expect.stringMatching(/^9999/),
    flags,
  });
  service.clock.advance({ days: 10, hours: 1 });
  await service.runJobs();
  expect(await stored(service)).toHaveLength(1);
});

it('retains from its arrival an event that version 1 took at its word', async () => {
  await logEvent(service, event({ timestamp: FAR })).expect(200);
  await service.sql('UPDATE events SET occurred_at = $1 WHERE tenant_id = $2', [
    FAR,
    service.tenant,
  ]);
  await service.sql("DELETE FROM backfills WHERE name = 'future-events'");
  await service.restart();
  await service.runJobs();
  expect(await stored(service, { to: inHours(1) })).toHaveLength(1);
});
