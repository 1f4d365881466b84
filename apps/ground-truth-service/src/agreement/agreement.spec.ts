import { numbered, useGroundTruth } from '../ground-truth.fixtures';
import { RUBRIC } from '../rubric/rubric.fixtures';
import { Alpha } from './alpha';
import ORACLE from './oracles.fixtures.json';

const { curator, sme, seed, configure, claim, review } = useGroundTruth();

const agreement = async () => (await curator().get('/v1/datasets/faq/agreement').expect(200)).body;

/** Approves the waiting items in order, each with the next of the bodies. */
async function reviewAll(user, bodies) {
  const { assigned } = (await claim(user, { limit: bodies.length })).body;
  for (const [index, item] of assigned.entries())
    await review(user, item, { approve: true, ...bodies[index] }).expect(200);
}

describe('alpha', () => {
  it.each(ORACLE)("is the krippendorff package's for $name", ({ level, scores, alpha }) => {
    const ours = new Alpha(level);
    for (const item of scores[0].keys()) ours.addItem(scores.flatMap((row) => row[item] ?? []));
    expect(ours.value).toBeCloseTo(alpha, 6);
  });
});

describe("a dataset's agreement", () => {
  it("has the package's alpha for each entry of the rubric", async () => {
    const cases = ORACLE.slice(0, RUBRIC.length);
    await seed(numbered(12));
    await configure({ rubric: RUBRIC, overlap: { rate: 1, reviewers: 3 } });
    for (const [row, user] of ['alice', 'bob', 'dan'].entries())
      await reviewAll(
        user,
        numbered(12).map((_, item) => ({
          scores: Object.fromEntries(cases.map(({ name, scores }) => [name, scores[row][item]])),
        })),
      );
    expect(await agreement()).toMatchObject({
      items: 12,
      entries: cases.map(({ name, level, alpha }) => ({
        name,
        level,
        alpha: expect.closeTo(alpha, 6),
      })),
      warnings: [],
    });
    await sme('alice').get('/v1/datasets/faq/agreement').expect(403);
  });

  it('shows who differs from the others, and says why an entry has no alpha', async () => {
    await seed(numbered(2));
    await configure({ rubric: RUBRIC, overlap: { rate: 1, reviewers: 3 } });
    expect((await agreement()).warnings).toEqual([
      expect.stringContaining('No item has two reviews'),
    ]);

    const same = { scores: { correct: true, helpful: 3 } };
    await reviewAll('alice', [same, same]);
    await reviewAll('bob', [same, same]);
    await reviewAll('dan', [
      { ...same, answer: 'Other' },
      { scores: { correct: true, helpful: 5 } },
    ]);
    const reviewer = (userId, agreement, answerAgreement, helpful) => ({
      userId,
      items: 2,
      agreement,
      answerAgreement,
      entries: [
        { name: 'correct', agreement: 1 },
        { name: 'helpful', agreement: helpful },
        { name: 'tone', agreement: null },
      ],
    });
    expect(await agreement()).toMatchObject({
      entries: [{ alpha: null }, { alpha: expect.closeTo(0, 6) }, { alpha: null, items: 0 }],
      reviewers: [
        reviewer('alice', 0.5, 0.75, 0.75),
        reviewer('bob', 0.5, 0.75, 0.75),
        reviewer('dan', 0, 0.5, 0.5),
      ],
      warnings: [
        '"correct" has no alpha, because all of its scores are the same.',
        '"tone" has no alpha, because no item has two scores for it.',
      ],
    });

    await configure({ rubric: [{ ...RUBRIC[1], max: 4 }] });
    expect((await agreement()).warnings[0]).toBe(
      'Scores for "helpful" that no longer fit the rubric are left out: 1.',
    );
  });
});
