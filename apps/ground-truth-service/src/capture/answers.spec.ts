import { randomUUID } from 'node:crypto';
import { derivedUuid } from '@assay/events';
import { useProbe } from '@assay/testing';
import { useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, configure, claimOne, review, read, browse } = useGroundTruth();
const probe = useProbe(service);

/** Seconds into a conversation that began an hour ago. */
const time = (second) => new Date(service.clock.nowMs() + (second - 3600) * 1000).toISOString();
const saying =
  (sender) =>
  (message_text, second, payload = {}, fields = {}) => ({
    event_id: randomUUID(),
    event_type: 'message_sent',
    unit_id: 'user-1',
    timestamp: time(second),
    context: { session_id: 's1' },
    payload: { sender, message_text, ...payload },
    ...fields,
  });
const [user, bot] = ['user', 'bot'].map(saying);

const oneByOne = async (events) => {
  for (const event of events) await probe.publishEvents([event]);
};
const pairs = async (query?) => (await browse(query)).map((item) => [item.question, item.answer]);
const originOf = async ({ id }) => (await curator().get(`/v1/ground-truths/faq/${id}`)).body.origin;

beforeEach(() => configure({ capture: { sampleRate: 1 } }));

describe('an answer in several messages', () => {
  it.each(['012', '021', '102', '120', '201', '210'])(
    'is one item, with the id of the first, when they arrive in the order %s',
    async (order) => {
      const events = [user('Why?', 0), bot('One moment', 1), bot('Because.', 5)];
      await oneByOne(Array.from(order, (place) => events[place]));
      const items = await browse();
      expect(items).toMatchObject([{ question: 'Why?', answer: 'One moment\n\nBecause.' }]);
      expect(await originOf(items[0])).toMatchObject({
        answerId: events[1].event_id,
        answeredAt: time(1),
      });
    },
  );

  it('is one turn of the history, and takes the id that the bot gives any part', async () => {
    await probe.publishEvents([
      user('Why?', 0),
      bot('One moment', 1),
      bot('Because.', 2, { answer_id: 'a1' }),
      user('Sure?', 3),
      bot('Yes.', 4, { answer_id: 7 }),
      bot('On second thoughts, no.', 5, { answer_id: 8 }),
    ]);
    const items = await browse();
    const history = [{ content: 'Why?' }, { role: 'assistant', content: 'One moment\n\nBecause.' }];
    expect(items).toMatchObject([
      { question: 'Why?', history: [] },
      { question: 'Sure?', answer: 'Yes.', history },
      { question: 'Sure?', answer: 'On second thoughts, no.', history },
    ]);
    const origins = await Promise.all(items.map(originOf));
    expect(origins.map(({ answerId }) => answerId)).toEqual(['a1', '7', '8']);
  });

  it('is split by a question that turns out to lie between them', async () => {
    await oneByOne([user('A?', 0), bot('A.', 1), bot('B.', 9), user('B?', 8)]);
    expect(await pairs()).toEqual([
      ['A?', 'A.'],
      ['B?', 'B.'],
    ]);
  });

  it('is sampled by its first message, and meets a condition by any', async () => {
    const parts = Array.from({ length: 40 }, (_, n) => {
      const fields = (part, more = {}) => ({
        event_id: derivedUuid(part, String(n)),
        context: { session_id: n, ...more },
      });
      return [
        user(`${n}?`, 0, {}, fields('question')),
        bot('One moment', 1, {}, fields('first')),
        bot('Yes', 2, {}, fields('second', { flow_id: 'billing' })),
      ];
    });
    const sample = async (condition, ...batches) => {
      service.tenant = randomUUID();
      await configure({ capture: { sampleRate: 0.5, condition } });
      for (const batch of batches)
        await probe.publishEvents(parts.flatMap((events) => batch.map((place) => events[place])));
      return (await browse()).map(({ question }) => question).sort();
    };
    const expected = await sample(null, [0, 1]);
    expect(Math.abs(expected.length - 20)).toBeLessThan(8);
    expect(await sample({ flow_id: 'billing' }, [0, 1], [2])).toEqual(expected);
    expect(await sample(null, [0, 2], [1])).toEqual(expected);
  });

  it('cannot be approved by a reviewer who has seen only its start', async () => {
    await probe.publishEvents([user('Why?', 0), bot('One moment', 1)]);
    const held = await claimOne('alice');
    await probe.publishEvents([bot('Because.', 2)]);
    await review('alice', held, { approve: true }).expect(412);
    expect(await browse()).toMatchObject([{ assignedTo: 'alice' }]);
  });

  it.each([
    ['saved', (item) => review('alice', item, { approve: false, answer: 'Mine' })],
    ['approved', (item) => review('alice', item, { approve: true, answer: 'Mine' })],
  ])('keeps what a reviewer has %s, and gets no second item', async (_, work) => {
    await probe.publishEvents([user('Why?', 0), bot('Because', 2)]);
    await work(await claimOne('alice')).expect(200);
    await oneByOne([bot('One moment', 1), bot('of this.', 3)]);
    expect(await pairs()).toEqual([['Why?', 'Mine']]);
  });

  it('shows where it was cut, however long the bot goes on', async () => {
    const parts = Array.from({ length: 150 }, (_, n) => bot(String(n), n + 1));
    await probe.publishEvents([user('Count!', 0), ...parts.slice(0, 50)]);
    await probe.publishEvents(parts.slice(50, 72));
    await oneByOne([parts[72], parts[73]]);
    await probe.publishEvents(parts.slice(74));
    expect(await pairs()).toEqual([['Count!', expect.stringMatching(/^0\n\n1\n[^]*\n49…$/)]]);
  });
});

describe('clocks that differ', () => {
  const RIGHT = [0, 1, 2].map((n) => [`${n}?`, `${n}.`]);
  /** A question every 10 s, each answered in 2 s. */
  const conversation = (skew) =>
    RIGHT.flatMap(([question, answer], n) => [
      user(question, n * 10 + skew, {}, { received_at: time(n * 10) }),
      bot(answer, n * 10 + 2, {}, { received_at: time(n * 10 + 2) }),
    ]);

  it.each([5, 45, 7200, -9])("pair rightly when the user's is %d s ahead", async (skew) => {
    await oneByOne(conversation(skew));
    expect(await pairs()).toEqual(RIGHT);
  });

  it('pair rightly in a batch that is sent later', async () => {
    await probe.publishEvents(conversation(5).map(({ received_at, ...event }) => event));
    expect(await pairs()).toEqual(RIGHT);
  });

  it('withdraw an answer that proves to have been a late greeting', async () => {
    await oneByOne([user('Why?', 5), bot('Hello!', 0), bot('Because.', 7)]);
    expect(await browse()).toMatchObject([
      { history: [{ content: 'Hello!' }], question: 'Why?', answer: 'Because.' },
    ]);
  });
});

describe('what is kept of an answer', () => {
  it('includes the passages of all its parts, masked, which the reviewer sees', async () => {
    const record = { phone: 612345678, orderId: '2025550123', by: [{ 'ada@example.com': 0.5 }] };
    await probe.publishEvents([
      user('Why?', 0, { refs: ['Not retrieved'] }),
      bot('One moment', 1, { refs: 'Write to help@example.com' }),
      bot('Because.', 2, { refs: ['Write to help@example.com', record, null, 42, 'nul\0'] }),
    ]);
    expect((await read('alice', await claimOne('alice'))).refs).toEqual([
      'Write to [email]',
      { phone: '[phone]', orderId: '2025550123', by: [{ '[email]': 0.5 }] },
      '42',
      'nul\ufffd',
    ]);
  });

  it('shows that passages were left out', async () => {
    const refs = Array.from('abcdefg', (letter) => letter.repeat(30_000));
    await probe.publishEvents([user('Why?', 0), bot('Because.', 1, { refs })]);
    const [item] = await browse();
    expect(item.refs).toEqual([...refs.slice(0, 5).map((ref) => `${ref.slice(0, 20_000)}…`), '…']);
  });

  it('is masked as each dataset asks, and stored no less masked than all of them ask', async () => {
    await configure({ capture: { sampleRate: 1, mask: ['card'] } }, 'support');
    const text = 'ada@example.com, 020 7946 0123, 4111 1111 1111 1111';
    await probe.publishEvents([user(text, 0), user(text, 1), bot(text, 2, { refs: [text] })]);
    for (const [dataset, masked] of [
      ['faq', '[email], [phone], [card]'],
      ['support', 'ada@example.com, 020 7946 0123, [card]'],
    ])
      expect(await browse({ dataset })).toMatchObject([
        { history: [{ content: masked }], question: masked, answer: masked, refs: [masked] },
      ]);
    expect(await service.sql("SELECT FROM turns t WHERE t::text LIKE '%4111 1%'")).toEqual([]);
  });

  it('cannot be masked of an unknown kind', async () => {
    const { body } = await curator()
      .put('/v1/datasets/faq', { capture: { sampleRate: 1, mask: ['names'] } })
      .expect(400);
    expect(body.detail).toMatch(/capture\.mask.*email, phone, card/);
  });
});
