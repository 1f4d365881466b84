import { randomUUID } from 'node:crypto';
import { TOPICS } from '@assay/events';
import { useProbe } from '@assay/testing';
import { useGroundTruth } from '../ground-truth.fixtures';
import { RUBRIC } from '../rubric/rubric.fixtures';

const { service, configure, claimOne, review, reopen, settle } = useGroundTruth();
const probe = useProbe(service);

const capture = { sampleRate: 1 };
const verdicts = async () =>
  (await probe.heard(TOPICS.inbound)).map(({ text }) => JSON.parse(text));
const approve = async (user, item, more) =>
  (await review(user, item, { approve: true, ...more }).expect(200)).body;

/** Gives the id of the answer. */
async function converse() {
  const events = Object.entries({ user: 'Why?', bot: 'Because.' }).map(
    ([sender, message_text]) => ({
      event_id: randomUUID(),
      event_type: 'message_sent',
      unit_id: 'user-1',
      context: { session_id: 's1' },
      payload: { sender, message_text },
    }),
  );
  await probe.publishEvents(events);
  return events[1].event_id;
}

beforeEach(() => configure({ capture, rubric: RUBRIC }));

describe('a verdict', () => {
  it('carries the scores that are numbers, and a correction replaces it', async () => {
    const answer_id = await converse();
    const scores = { correct: true, helpful: 4, tone: 'warm' };
    const item = await approve('alice', await claimOne('alice'), { scores, comment: 'Private' });
    const { body: reopened } = await reopen('alice', item).expect(200);
    await approve('alice', reopened, { answer: 'No.', scores: { correct: false, helpful: null } });

    const [first, second, ...rest] = await verdicts();
    expect([first.metrics, second.metrics, ...rest]).toEqual([
      { unchanged: 1, correct: 1, helpful: 4 },
      { unchanged: 0, correct: 0 },
    ]);
    expect([first, second]).toMatchObject(Array(2).fill({ payload: { answer_id } }));
    expect(second.event_id).not.toBe(first.event_id);
    expect(second.payload.revision).toBeGreaterThan(first.payload.revision);
    expect(JSON.stringify(first)).not.toContain('Private');
  });

  it('keeps the scores that another dataset gave the same answer', async () => {
    await configure({ capture, rubric: [{ name: 'safe', kind: 'boolean' }] }, 'safety');
    await converse();
    await approve('alice', await claimOne('alice'), { scores: { correct: true } });
    await approve('bob', await claimOne('bob'), { answer: 'No.', scores: { safe: false } });
    expect((await verdicts()).at(-1).metrics).toEqual({ unchanged: 0, correct: 1, safe: 0 });
  });

  it('is not sent again if version 1 sent the first, which nothing can replace', async () => {
    await converse();
    const item = await claimOne('alice');
    await service.sql(`UPDATE origins SET judged = true WHERE id = '${item.id}'`);
    await approve('alice', item, { scores: { correct: true } });
    expect(await verdicts()).toEqual([]);
  });

  it('waits until a dispute is settled, and erasure takes the blind reviews', async () => {
    await configure({ overlap: { rate: 1, reviewers: 2 } });
    await converse();
    await approve('alice', await claimOne('alice'), { scores: { correct: true } });
    const item = await approve('bob', await claimOne('bob'), { scores: { correct: false } });
    expect(await verdicts()).toEqual([]);
    await settle(item, { reviewer: 'bob' }).expect(200);
    expect(await verdicts()).toMatchObject([{ metrics: { unchanged: 1, correct: 0 } }]);

    const kept = () => service.sql(`SELECT FROM blind_reviews WHERE id = '${item.id}'`);
    expect(await kept()).toHaveLength(2);
    await probe.erase({ unit_type: 'user', unit_id: 'user-1' });
    expect(await kept()).toEqual([]);
  });
});
