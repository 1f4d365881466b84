import { randomUUID } from 'node:crypto';
import { TOPICS } from '@assay/events';
import { useProbe } from '@assay/testing';
import { toLines, useGroundTruth } from '../ground-truth.fixtures';
import { RUBRIC } from '../rubric/rubric.fixtures';

const { service, curator, seed, upload, configure, claimOne, review, settle, browse } =
  useGroundTruth();
const probe = useProbe(service);

const OLD = { question: 'Capital of Austria?', answer: 'Vienna' };
const NEW = { question: 'Capital of Australia?', answer: 'Canberra' };
const current = async () => (await browse())[0];
const patch = async (fields) => {
  const { id, etag } = await current();
  await curator()
    .patch(`/v1/ground-truths/faq/${id}`)
    .send(fields)
    .set('if-match', etag)
    .expect(200);
};
const revise = async (fields, query = {}) => {
  const { id, question } = await current();
  await upload(toLines([{ id, question, ...fields }]), { onConflict: 'update', ...query }).expect(
    200,
  );
};
const approve = async (user, correct = true) => {
  const body = { approve: true, scores: { correct }, comment: 'Seen' };
  return (await review(user, await claimOne(user), body).expect(200)).body;
};

describe('new words', () => {
  const overlap = { rate: 1, reviewers: 2 };
  beforeEach(async () => {
    await seed([{ id: 'q1', ...OLD }]);
    await configure({ rubric: RUBRIC });
  });

  it.each([
    ['an edit of an open', patch, [true]],
    ['an edit of a disputed', patch, [true, false]],
    ['a revision of a disputed', revise, [true, false]],
    ['a revision of an agreed', revise, [true, true]],
  ])('from %s item need all their reviews anew', async (_, change, scores) => {
    await configure({ overlap });
    for (const [at, correct] of scores.entries()) await approve(['alice', 'bob'][at], correct);
    await change(NEW);
    const item = await current();
    expect(item).toMatchObject({ ...NEW, status: 'draft', overlapStage: 'open', comment: null });
    await settle(item, { scores: { correct: true } }).expect(409);
    expect((await curator().get('/v1/datasets/faq/agreement')).body.reviewers).toEqual([]);

    expect(await approve('bob')).toMatchObject({ ...NEW, overlapStage: 'open' });
    expect(await approve('alice')).toMatchObject({ ...NEW, overlapStage: 'agreed' });
    expect((await curator().get('/v1/ground-truths/faq/q1/reviews')).body).toMatchObject({
      reviews: Array(2).fill({ answer: 'Canberra' }),
      outdated: scores.map((correct) => ({ answer: 'Vienna', scores: { correct } })),
    });
  });

  it('are not what a change of tags brings', async () => {
    await configure({ overlap });
    await approve('alice');
    await patch({ tags: ['geography'] });
    expect(await approve('bob')).toMatchObject({ overlapStage: 'agreed' });
  });

  it.each([{}, { asDrafts: true }])(
    'must be scored again after a revision with %j',
    async (query) => {
      await approve('alice');
      await revise(NEW, query);
      const { body } = await curator().get('/v1/ground-truths/faq/q1/revisions');
      expect(body.data.slice(0, 2).map(({ scores, comment }) => [scores, comment])).toEqual([
        [{}, null],
        [{ correct: true }, 'Seen'],
      ]);
      await review('bob', await claimOne('bob'), { approve: true }).expect(400);
    },
  );
});

describe("a curator's change to a captured item", () => {
  const say = (sender, message_text) => {
    service.clock.advance({ seconds: 1 });
    return probe.publishEvents([
      {
        event_id: randomUUID(),
        event_type: 'message_sent',
        unit_id: 'user-1',
        context: { session_id: 's1' },
        payload: { sender, message_text },
      },
    ]);
  };
  beforeEach(async () => {
    await configure({ capture: { sampleRate: 1 }, rubric: RUBRIC });
    await say('user', 'Why?');
    await say('bot', 'One moment.');
  });

  it.each([
    [{ answer: 'No.' }, patch, [['approved', 0]]],
    [{ status: 'deleted' }, revise, [['deleted', 0]]],
    [{ answer: 'No.', status: 'approved' }, revise, [['approved', 0]]],
    [{ answer: 'No.' }, revise, []],
    [{ tags: ['slow'] }, patch, []],
  ])('corrects the verdict only if it is another decision: %j', async (fields, change, more) => {
    await approve('alice');
    await change(fields);
    const verdicts = (await probe.heard(TOPICS.inbound)).map(({ text }) => JSON.parse(text));
    expect(verdicts.map(({ payload, metrics }) => [payload.status, metrics.unchanged])).toEqual([
      ['approved', 1],
      ...more,
    ]);
  });

  it.each([
    [{ tags: ['slow'] }, patch, 'One moment.\n\nBecause.'],
    [{ tags: ['slow'] }, revise, 'One moment.\n\nBecause.'],
    [{ question: 'How so?' }, patch, 'One moment.'],
    [{ refs: ['Manual'] }, patch, 'One moment.'],
    [{ status: 'approved' }, revise, 'One moment.'],
  ])('survives the rest of the answer: %j', async (fields, change, answer) => {
    await change(fields);
    await say('bot', 'Because.');
    expect(await browse()).toMatchObject([{ ...fields, answer }]);
  });
});
