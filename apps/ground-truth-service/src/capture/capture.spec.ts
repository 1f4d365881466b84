import { randomUUID } from 'node:crypto';
import { derivedUuid, TOPICS } from '@assay/events';
import { useProbe } from '@assay/testing';
import { useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, sme, configure, claimOne, review, browse, download } = useGroundTruth();
const probe = useProbe(service);

const experiments = [{ experiment_id: randomUUID(), variant_id: randomUUID() }];
const said = (sender, message_text, more = {}) => ({
  event_id: randomUUID(),
  event_type: 'message_sent',
  unit_id: 'user-1',
  experiments,
  context: { session_id: 's1' },
  payload: { sender, message_text },
  ...more,
});
const exchange = (more) => [said('user', 'Why?', more), said('bot', 'Because.', more)];
const verdicts = async () =>
  (await probe.heard(TOPICS.inbound)).map(({ text }) => JSON.parse(text));

describe('capture', () => {
  beforeEach(() => configure({ capture: { sampleRate: 1 } }));

  it("pairs each answer with its session's last question, masked, with the turns before", async () => {
    await probe.publishEvents([said('bot', 'Hello!'), said('user', 'I am ada@example.com')]);
    const rest = [
      said('user', 'Another session', { context: { session_id: 's2' } }),
      said('user', 'Another unit', { unit_id: 'user-2' }),
      said('bot', 'Call +44 20 7946 0123'),
      said('bot', { not: 'text' }),
      said('bot', 'No session', { context: null }),
    ];
    await probe.publishEvents(rest);
    await probe.publishEvents(rest);
    expect(await browse()).toMatchObject([
      {
        status: 'draft',
        history: [{ role: 'assistant', content: 'Hello!' }],
        question: 'I am [email]',
        answer: 'Call [phone]',
      },
    ]);
  });

  it('goes by the time of the messages, not the order of a batch', async () => {
    const at = (second) => ({ timestamp: `2026-03-01T11:00:0${second}Z` });
    await probe.publishEvents([
      said('user', 'Next?', at(3)),
      said('bot', 'Because.', at(2)),
      said('user', 'Why?', at(1)),
    ]);
    expect(await browse()).toMatchObject([{ question: 'Why?', answer: 'Because.', history: [] }]);
  });

  it('gives an answer the question that arrives after it, unless it has been judged', async () => {
    const at = (second) => ({ timestamp: `2026-03-01T11:00:0${second}.000001Z` });
    const other = { unit_id: 'user-2' };
    await probe.publishEvents([
      said('user', 'First?', at(1)),
      said('bot', 'Judged', { ...at(3), ...other }),
      said('user', 'First?', { ...at(1), ...other }),
      said('bot', 'Held', at(4)),
    ]);
    await review('alice', await claimOne('alice'), { approve: true }).expect(200);
    const held = await claimOne('bob');

    await probe.publishEvents([
      said('user', 'Second?', at(2)),
      said('user', 'Second?', { ...at(2), ...other }),
    ]);
    expect(await browse()).toMatchObject([
      { question: 'First?', answer: 'Judged', history: [] },
      { question: 'Second?', answer: 'Held', history: [{ content: 'First?' }], assignedTo: 'bob' },
    ]);
    await review('bob', held, { approve: true }).expect(412);
  });

  it('samples the answers that meet its condition, and the same ones each time', async () => {
    const events = Array.from({ length: 200 }, (_, n) => {
      const context = { session_id: n, flow_id: n % 2 ? 'billing' : 'other' };
      return [
        said('user', `${context.flow_id} ${n}`, { context }),
        said('bot', 'Yes', { context, event_id: derivedUuid(String(n)) }),
      ];
    }).flat();
    const sample = async (condition) => {
      service.tenant = randomUUID();
      await configure({ capture: { sampleRate: 0.3, condition } });
      await probe.publishEvents(events);
      return (await browse({ limit: 200 })).map(({ question }) => question);
    };
    const questions = await sample({ flow_id: 'billing' });
    expect(Math.abs(questions.length - 30)).toBeLessThan(10);
    expect(questions.filter((question) => !question.startsWith('billing'))).toEqual([]);
    expect(await sample({ 'context.flow_id': 'billing' })).toEqual(questions);
  });

  it('forgets a question after a day, and stores none for a tenant that captures nothing', async () => {
    await probe.publishEvents([said('user', 'Yesterday?')]);
    service.clock.advance({ hours: 25 });
    await service.runJobs();
    await probe.publishEvents([said('bot', 'Too late')]);
    await configure({ capture: null });
    await probe.publishEvents([said('user', 'Unheard?')]);
    await configure({ capture: { sampleRate: 1 } });
    await probe.publishEvents([said('bot', 'To nothing')]);
    expect(await browse()).toEqual([]);
  });

  it('shows where an item came from to a curator, and never to a reviewer', async () => {
    const [question, answer] = exchange();
    await probe.publishEvents([question, answer]);
    const item = await claimOne('alice');
    const path = `/v1/ground-truths/faq/${item.id}`;
    const [{ experiment_id: experimentId, variant_id: variantId }] = experiments;
    expect((await curator().get(path)).body.origin).toMatchObject({
      eventId: answer.event_id,
      answerId: answer.event_id,
      unitId: 'user-1',
      experiments: [{ experimentId, variantId }],
    });

    const seen = [await review('alice', item, { approve: false }).expect(200)];
    for (const route of [
      path,
      `${path}/revisions`,
      '/v1/ground-truths',
      '/v1/assignments/my',
      '/v1/datasets',
    ])
      seen.push(await sme('alice').get(route).expect(200));
    expect(seen.map(({ text }) => text).join()).not.toMatch(
      new RegExp([answer.event_id, 'user-1', experimentId, variantId].join('|')),
    );
  });

  it.each([
    [{ approve: true }, 1],
    [{ approve: true, answer: 'Because.\n' }, 1],
    [{ approve: true, answer: 'For a reason.' }, 0],
    [{ status: 'deleted' }, 0],
  ])('publishes one verdict for %j, dated as the answer was', async (body, unchanged) => {
    const timestamp = '2026-02-01T10:00:00.123456Z';
    await probe.publishEvents(exchange({ timestamp }));
    await review('bob', await claimOne('bob'), { status: 'skipped' }).expect(200);
    expect(await verdicts()).toEqual([]);

    const item = await claimOne('alice');
    await review('alice', item, body).expect(200);
    expect(await verdicts()).toMatchObject([
      {
        event_type: 'custom.answer_reviewed',
        unit_type: 'user',
        unit_id: 'user-1',
        experiments,
        timestamp,
        metrics: { unchanged },
      },
    ]);
  });

  it("erases a unit's items and their copies, and a snapshot says so", async () => {
    await probe.publishEvents([
      said('user', 'Secret?'),
      said('bot', '', {
        payload: { sender: 'bot', message_text: 'Secret.', refs: ['Secret'], answer_id: 'Secret' },
      }),
      ...exchange({ unit_id: 'user-2' }),
    ]);
    for (const user of ['alice', 'bob'])
      await review(user, await claimOne(user), { approve: true }).expect(200);
    await curator().post('/v1/datasets/faq/snapshots', { name: 'v1' }).expect(201);

    await probe.erase({ unit_type: 'user', unit_id: 'user-1' });
    expect(await browse()).toMatchObject([{ question: 'Why?' }]);
    expect((await curator().get('/v1/datasets/faq/snapshots')).body.data).toMatchObject([
      { itemCount: 2, erasedCount: 1 },
    ]);
    const { body } = await download({ snapshot: 'v1' }).expect('x-erased-count', '1');
    expect(JSON.parse(body)).toMatchObject({ question: 'Why?' });
    for (const table of ['items', 'revisions', 'snapshot_items', 'origins', 'turns'])
      expect(await service.sql(`SELECT * FROM ${table} t WHERE t::text LIKE '%Secret%'`)).toEqual(
        [],
      );
  });
});
