import { useGroundTruth } from '../ground-truth.fixtures';
import { fitting, metricsOf, scoreErrors } from './rubric';
import { RUBRIC } from './rubric.fixtures';

const { curator, sme, configure } = useGroundTruth();

describe("a dataset's rubric", () => {
  it('is shown to reviewers, kept when it is omitted, and cleared by null', async () => {
    expect((await configure({})).body.rubric).toBeNull();
    await configure({ rubric: RUBRIC });
    await configure({ leaseSeconds: 60 });
    expect((await sme('alice').get('/v1/datasets/faq')).body.rubric).toEqual(RUBRIC);
    expect((await configure({ rubric: null })).body.rubric).toBeNull();
  });

  it.each([
    [{ kind: 'scale', max: 5 }, 'min', 'is required for a scale'],
    [{ kind: 'scale', min: 5, max: 5 }, 'max', 'must be greater than min'],
    [{ kind: 'boolean', max: 5 }, 'max', 'is only for a scale'],
    [{ kind: 'choice' }, 'options', 'is required for a choice'],
    [{ kind: 'choice', options: ['a'] }, 'options', 'must have at least 2 items'],
    [{ kind: 'choice', options: ['a', 'a'] }, 'options', 'must not repeat an option'],
    [{ kind: 'stars' }, 'kind', 'must be one of: boolean, scale, choice'],
    [{ kind: 'boolean', name: 'correct' }, 'name', 'is the name of an earlier entry'],
    [{ kind: 'boolean', name: 'unchanged' }, 'name', 'is taken by the metric'],
    [{ kind: 'boolean', name: 'safe ' }, 'name', 'no space at either end'],
  ])('cannot have the entry %j', async (entry, field, error) => {
    const { body } = await curator()
      .put('/v1/datasets/faq', { rubric: [RUBRIC[0], { name: 'other', ...entry }] })
      .expect(400);
    expect(body.details).toEqual([
      { field: `rubric[1].${field}`, error: expect.stringContaining(error) },
    ]);
  });
});

describe('scores', () => {
  it.each([
    { correct: false },
    { correct: true, helpful: 1, tone: 'curt' },
    { correct: true, helpful: 4.5, tone: null },
  ])('can be %j', (scores) => expect(scoreErrors(RUBRIC, scores)).toEqual([]));

  it.each([
    ['correct', 1, 'must be true or false'],
    ['correct', null, 'is required'],
    ['helpful', 0, 'must be a number from 1 to 5'],
    ['helpful', 5.01, 'must be a number from 1 to 5'],
    ['helpful', '4', 'must be a number from 1 to 5'],
    ['helpful', NaN, 'must be a number from 1 to 5'],
    ['tone', 'Curt', 'must be one of: warm, plain, curt'],
    ['tone', ['curt'], 'must be one of: warm, plain, curt'],
    ['__proto__', true, 'is not in the rubric, which has: correct, helpful, tone'],
  ])('cannot give %s the value %j', (name, value, error) => {
    expect(scoreErrors(RUBRIC, { correct: true, [name]: value })).toEqual([
      { field: `scores.${name}`, error },
    ]);
  });

  it('may lack a required entry while they are partial', () => {
    expect(scoreErrors(RUBRIC, { helpful: 2 }, { partial: true })).toEqual([]);
  });

  it('are not found among the properties that every object has', () => {
    expect(scoreErrors([{ name: 'constructor', kind: 'boolean' }], {})).toEqual([]);
  });

  it('become metrics if they fit and have a number', () => {
    const given = { correct: false, helpful: 4, tone: 'warm', dropped: 3 };
    expect(metricsOf(fitting(RUBRIC, given))).toEqual({ correct: 0, helpful: 4 });
    expect(metricsOf(fitting(RUBRIC, { correct: true, helpful: 9 }))).toEqual({ correct: 1 });
  });
});
