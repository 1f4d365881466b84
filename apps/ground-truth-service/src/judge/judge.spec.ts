import { RUBRIC } from '../rubric/rubric.fixtures';
import { exchange, exchanges, experiments, said, useJudge } from './judge.fixtures';

const judge = useJudge();
const { service, probe, model, configure, curator, sme, browse, claimOne, review } = judge;
const { judged, report, pass } = judge;

const answersSent = () => model.calls.map(({ given }) => given.answer);
const put = (settings) => curator().put('/v1/datasets/faq', settings);

describe('a production answer', () => {
  it('is masked, scored and published once, as the answer was dated', async () => {
    const timestamp = service.clock.now().toISOString();
    const events = [
      said('user', 'I am ada@example.com', { timestamp }),
      said('bot', 'Call +44 20 7946 0123', { timestamp, payload: { refs: ['bo@example.com'] } }),
    ];
    service.clock.advance({ minutes: 5 });
    await probe.publishEvents(events);
    await probe.publishEvents(events);
    await service.restart();
    await pass({ hours: 1 });

    expect(model.calls.map(({ given }) => given)).toEqual([
      { question: 'I am [email]', answer: 'Call [phone]', refs: ['[email]'] },
    ]);
    const id = events[1].event_id;
    const all = await judged();
    expect(all).toMatchObject([
      {
        unit_type: 'user',
        unit_id: 'user-1',
        timestamp,
        experiments,
        payload: { dataset: 'faq', model: 'mock-1', answer_id: id, answer_event_id: id },
      },
    ]);
    expect(all[0].metrics).toEqual({ correct: 1, helpful: 4 });
    expect(await browse()).toEqual([]);
    expect(await service.sql('SELECT material FROM judged_answers')).toEqual([{ material: null }]);
  });

  it('is captured only if it is judged, under one condition and with the same id', async () => {
    const capture = { sampleRate: 0.2, condition: { flow: 'a' } };
    await configure({ capture, judge: { sampleRate: 0.5 } });
    const [wanted, other] = ['a', 'b'].map((flow) => ({ context: { session_id: 's', flow } }));
    const events = exchanges(80, wanted).map((event, index) => ({
      ...event,
      event_id: `00000000-0000-4000-8000-${String(index).padStart(12, '0')}`,
    }));
    await probe.publishEvents([
      ...events,
      ...Array.from({ length: 20 }, () => exchange('Other', other)).flat(),
    ]);

    const captured = (await browse({ limit: 200 })).map(({ answer }) => answer);
    expect(answersSent()).toEqual(expect.arrayContaining(captured));
    expect(answersSent()).not.toContain('Other');
    expect(Math.abs(answersSent().length - 40)).toBeLessThan(12);
    expect(Math.abs(captured.length - 16)).toBeLessThan(10);
  });

  it('goes to experts in no order of time, so that a backlog biases nothing', async () => {
    await configure({ capture: { sampleRate: 1 } });
    for (let half = 0; half < 2; half++)
      await probe.publishEvents(Array.from({ length: 30 }, () => exchange(`Half ${half}`)).flat());
    const halves = new Map((await browse({ limit: 200 })).map(({ id, answer }) => [id, answer]));
    const { body } = await service.as('sme').post('/v1/assignments/self-serve', { limit: 30 });
    expect(new Set(body.assigned.map(({ id }) => halves.get(id)))).toEqual(
      new Set(['Half 0', 'Half 1']),
    );
  });

  it("keeps another dataset's scores, and a name that both use is warned of", async () => {
    const rubric = [{ name: 'safe', kind: 'boolean' }];
    await configure({ rubric, judge: { sampleRate: 1 } }, 'safety');
    model.reply = () => ({ correct: true, safe: false });
    await probe.publishEvents(exchange());
    const [first, second] = await judged();
    expect(second.metrics).toEqual({ correct: 1, safe: 0 });
    expect(second.payload.revision).toBeGreaterThan(first.payload.revision);
    expect((await report()).warnings.join()).not.toContain('safety');

    await configure({ rubric: [...rubric, RUBRIC[0]] }, 'safety');
    expect((await report()).warnings.join()).toMatch(/"safety" also scores .* for: correct\./);
  });

  it('is neither stored nor sent by a service without a model', async () => {
    const env = { ...service.env };
    Object.assign(service.env, { JUDGE_BASE_URL: '', JUDGE_MODEL: '' });
    await service.restart();
    await configure({ capture: { sampleRate: 1 }, judge: { sampleRate: 1, dailyLimit: 1 } });
    await probe.publishEvents(exchanges(2));
    const [items, { waiting, warnings }] = [await browse(), await report()];
    Object.assign(service.env, env);
    await service.restart();
    expect([items.length, waiting, model.calls]).toEqual([2, 0, []]);
    expect(warnings).toEqual([expect.stringContaining('JUDGE_BASE_URL')]);
  });
});

describe('a late part of an answer', () => {
  const at = (second, more = {}) => ({ timestamp: `2026-03-01T11:00:0${second}Z`, ...more });
  const start = () => [said('user', 'Why?', at(1)), said('bot', 'Two.', at(3))];
  /** The scores that count, by the answer's id. */
  const standing = async () =>
    Object.fromEntries(
      (await judged())
        .sort((a, b) => a.payload.revision - b.payload.revision)
        .map(({ payload, metrics }) => [payload.answer_id, metrics]),
    );
  beforeEach(() => {
    model.reply = ({ answer }) => ({ correct: answer.includes('\n') });
  });

  it('costs no second call if it comes within JUDGE_DELAY_MS', async () => {
    const env = { ...service.env };
    service.env.JUDGE_DELAY_MS = '5000';
    await service.restart();
    await probe.publishEvents(start());
    await pass({ seconds: 4 });
    await probe.publishEvents([said('bot', 'Three.', at(4))]);
    await pass({ seconds: 5 });
    Object.assign(service.env, env);
    await service.restart();
    expect(answersSent()).toEqual(['Two.\n\nThree.']);
  });

  it('has the whole scored, in place of the part', async () => {
    const events = start();
    await probe.publishEvents(events);
    await probe.publishEvents([said('bot', 'Three.', at(4))]);
    expect(await standing()).toEqual({ [events[1].event_id]: { correct: 1 } });
  });

  it("takes back the part's score if the whole gets none", async () => {
    const events = start();
    await probe.publishEvents(events);
    model.reply = () => 'Hard to say.';
    await probe.publishEvents([said('bot', 'Three.', at(4))]);
    expect(await standing()).toEqual({ [events[1].event_id]: {} });
  });

  it.each([
    ['comes first', said('bot', 'One.', at(2)), undefined],
    ['names the answer', said('bot', 'Three.', at(4, { payload: { answer_id: 'a1' } })), 'a1'],
  ])('leaves no score under the old id if it %s', async (_, late, id) => {
    const events = start();
    await probe.publishEvents(events);
    await probe.publishEvents([late]);
    expect(await standing()).toEqual({
      [events[1].event_id]: {},
      [id ?? late.event_id]: { correct: 1 },
    });
  });

  it("leaves the whole's score if it comes first, and the bot gave both one id", async () => {
    const payload = { answer_id: 'a1' };
    await probe.publishEvents([
      said('user', 'Why?', at(1)),
      said('bot', 'Two.', at(3, { payload })),
    ]);
    await probe.publishEvents([said('bot', 'One.', at(2, { payload }))]);
    expect(await standing()).toEqual({ a1: { correct: 1 } });
  });

  it('is not scored once an expert has decided, so that both score one text', async () => {
    await configure({ capture: { sampleRate: 1 } });
    const events = start();
    await probe.publishEvents(events);
    const decision = { approve: true, scores: { correct: false } };
    await review('alice', await claimOne('alice'), decision).expect(200);
    await probe.publishEvents([said('bot', 'One.', at(2)), said('bot', 'Three.', at(4))]);
    expect(await standing()).toEqual({ [events[1].event_id]: { correct: 0 } });
  });
});

describe('the daily limit', () => {
  const limited = (dailyLimit) =>
    configure({ capture: { sampleRate: 1 }, judge: { sampleRate: 1, dailyLimit } });

  it('stops judging and capture together, until the next day', async () => {
    await limited(3);
    await probe.publishEvents(exchanges(2));
    await probe.publishEvents(exchanges(3));
    expect((await browse()).map(({ answer }) => answer).sort()).toEqual(answersSent().sort());
    expect(await report()).toMatchObject({
      scored: 3,
      today: { sent: 3, passedOver: 2 },
      warnings: [expect.stringMatching(/dailyLimit: 2\./)],
    });
    await pass({ days: 1 });
    await probe.publishEvents(exchanges(4));
    expect([model.calls.length, (await browse()).length]).toEqual([6, 6]);
  });

  it("has room for a retry, and counts yesterday's backlog against today", async () => {
    await limited(2);
    const { reply } = model;
    model.reply = (_, { response }) => void response.writeHead(503).end();
    await probe.publishEvents(exchanges(2));
    await pass({ seconds: 5 });
    expect(model.calls.length).toBeGreaterThan(2);
    model.reply = reply;
    service.clock.advance({ days: 1 });
    await probe.publishEvents(exchanges(2));
    expect(await report()).toMatchObject({ scored: 2, today: { sent: 2, passedOver: 2 } });
  });

  it('puts off the second scoring of an answer that has grown', async () => {
    await limited(1);
    await probe.publishEvents([said('user', 'Why?'), said('bot', 'One.')]);
    await probe.publishEvents([said('bot', 'Two.')]);
    expect(answersSent()).toEqual(['One.']);
    await pass({ days: 1 });
    expect(answersSent()).toEqual(['One.', 'One.\n\nTwo.']);
  });
});

describe("a dataset's judge", () => {
  it.each([
    [{ rubric: null }, 'rubric'],
    [{ judge: { sampleRate: 0.1 }, capture: { sampleRate: 0.2 } }, 'judge.sampleRate'],
    [{ judge: { sampleRate: 1, dailyLimit: 0 } }, 'judge.dailyLimit'],
  ])('is refused with %j', async (settings, field) => {
    expect((await put(settings).expect(400)).body.details).toMatchObject([{ field }]);
    expect((await curator().get('/v1/datasets/faq')).body.judge).toEqual({ sampleRate: 1 });
  });

  it('leaves production alone at a rate of 0', async () => {
    await configure({ capture: { sampleRate: 1 }, judge: { sampleRate: 0, dailyLimit: 1 } });
    await probe.publishEvents(exchanges(2));
    expect([model.calls, (await browse()).length]).toEqual([[], 2]);
  });

  it('shows an expert nothing', async () => {
    await configure({ capture: { sampleRate: 1 } });
    await probe.publishEvents(exchange());
    const item = await judge.read('alice', await claimOne('alice'));
    expect(item.scores).toEqual({});
    expect((await sme('alice').get('/v1/datasets/faq')).body).not.toHaveProperty('judge');
    await sme('alice').get('/v1/datasets/faq/judge').expect(403);
    await review('alice', item, { approve: false, scores: { correct: false } }).expect(200);
    expect(await report()).toMatchObject({ scored: 1, reviewed: 0, differences: [] });
  });
});

describe('the report', () => {
  const expert = { A: [true, 5], B: [true, 4], C: [false, 1], D: [false, 3] };
  beforeEach(async () => {
    await configure({ capture: { sampleRate: 1 } });
    model.reply = ({ answer }) => ({ correct: answer !== 'D', helpful: 5, tone: 'warm' });
    await probe.publishEvents([...'ABCDE'].flatMap((answer) => exchange(answer)));
    const items = await browse();
    for (const [text, [correct, helpful]] of Object.entries(expert)) {
      const itemId = items.find(({ answer }) => answer === text).id;
      const [item] = (await judge.claim('alice', { dataset: 'faq', itemId })).body.assigned;
      await review('alice', item, { approve: true, scores: { correct, helpful } }).expect(200);
    }
  });

  it('sets the judge against the experts, the greatest differences first', async () => {
    const body = await report();
    expect(body).toMatchObject({
      model: 'mock-1',
      scored: 5,
      reviewed: 4,
      tokens: { input: 500, output: 50 },
      entries: [
        // One item of four differs, and 5 of the 8 scores are true: 1 - 7 * 2 / (2 * 5 * 3).
        { agreement: 0.75, alpha: expect.closeTo(8 / 15), judgeMean: 0.75, expertMean: 0.5 },
        { agreement: 0.25, judgeMean: 5, expertMean: 3.25 },
        { name: 'tone', answers: 0, agreement: null, alpha: null },
      ],
      warnings: [],
    });
    expect(body.differences.map(({ distance }) => distance)).toEqual([1, 0.25, 0.125]);
    expect(body.differences[0]).toMatchObject({
      id: (await browse()).find(({ answer }) => answer === 'C').id,
      judge: { correct: true, helpful: 5 },
      expert: { correct: false, helpful: 1 },
    });
  });

  it('warns of a judge that is no better than chance, once there are 20 reviews', async () => {
    await probe.publishEvents(exchanges(15));
    const { body } = await judge.claim('alice', { limit: 16 }).expect(200);
    for (const item of body.assigned)
      await review('alice', item, { approve: true, scores: { correct: false } }).expect(200);
    expect((await report()).warnings).toEqual([expect.stringMatching(/"correct" .* chance/)]);
  });

  it('starts afresh with a new model, instructions or rubric, but not a new rate', async () => {
    const fresh = { since: null, scored: 0, reviewed: 0, tokens: { input: 0, output: 0 } };
    await configure({ capture: { sampleRate: 0.1 }, judge: { sampleRate: 0.5, dailyLimit: 9 } });
    expect(await report()).toMatchObject({ scored: 5, reviewed: 4 });
    const replica = await service.replica({ JUDGE_MODEL: 'mock-2' });
    expect(await report(replica.as('curator'))).toMatchObject(fresh);
    await configure({ rubric: RUBRIC.slice(0, 2) });
    expect(await report()).toMatchObject(fresh);
    await configure({ rubric: RUBRIC, judge: { sampleRate: 1, instructions: 'Be strict.' } });
    await probe.publishEvents(exchange());
    expect(await report()).toMatchObject({ scored: 1, reviewed: 0 });
  });

  it('keeps its comparison when the scores of uncaptured answers are forgotten', async () => {
    await configure({ capture: null });
    await probe.publishEvents(exchange());
    await pass({ days: 30 });
    expect(await service.sql('SELECT FROM judged_answers')).toHaveLength(5);
    expect(await report()).toMatchObject({ scored: 6, reviewed: 4 });
  });
});
