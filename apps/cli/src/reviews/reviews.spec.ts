import { ApiClient, createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { parse } from 'yaml';
import { assay, useFolder } from '../cli.fixtures';

const folder = useFolder();
let service, url;
const as = (subject, role) =>
  new ApiClient(() => url, { subject, tenantId: 'demo', roles: [role] });
const reviews = (...args) => assay(['reviews', ...args, '--url', url], { JWT_SECRET: TEST_SECRET });

beforeAll(async () => {
  service = spawnService('ground-truth-service', { DATABASE_URL: await createDatabase() });
  url = await service.listening;
  const items = ['a/1', 'b', 'c'].map((id) => ({ id, question: 'Why?', answer: 'So.' }));
  await as('carol', 'curator').post('/v1/datasets/faq/import', items).expect(200);
});
afterAll(() => service.stop());

async function score(subject, values) {
  const reviewer = as(subject, 'sme');
  const { body } = await reviewer.post('/v1/assignments/self-serve', {}).expect(200);
  for (const [index, { id, etag }] of body.assigned.entries())
    await reviewer
      .put(`/v1/assignments/faq/default/${encodeURIComponent(id)}`, {
        approve: true,
        scores: { helpful: values[index] },
      })
      .set('if-match', etag)
      .expect(200);
}

describe('assay reviews', () => {
  it('sets a dataset up, measures agreement, and settles a dispute', async () => {
    const file = folder.write('rubric.yaml', '- {name: helpful, kind: scale, min: 1, max: 5}');
    expect(
      parse((await reviews('setup', 'faq', '--rubric', file, '--overlap', '1')).stdout),
    ).toEqual({
      rubric: [{ name: 'helpful', kind: 'scale', min: 1, max: 5 }],
      overlap: { rate: 1, reviewers: 2 },
    });
    await score('alice', [1, 3, 5]);
    await score('bob', [2, 3, 5]);

    expect((await reviews('agreement', 'faq')).stdout.split('\n').slice(0, 2)).toEqual([
      'helpful: alpha 0.935 over 3 items',
      'alice: agrees 67% over 3 items (answer 100%, helpful 67%)',
    ]);
    expect((await reviews('disputes', 'faq')).stdout).toBe('a/1\talice, bob\tscores.helpful\n');
    expect(parse((await reviews('disputes', 'faq', 'a/1')).stdout).reviews).toHaveLength(2);
    expect(await reviews('settle', 'faq', 'a/1')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('scores.helpful: is required'),
    });
    const settled = await reviews('settle', 'faq', 'a/1', '--scores', '{"helpful": 2}');
    expect(settled.stdout).toBe('Item a/1 is approved.\n');
  });

  it('refuses a file that holds no list', async () => {
    const file = folder.write('entry.json', '{"name": "correct", "kind": "boolean"}');
    expect(await reviews('setup', 'faq', '--rubric', file)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('must hold one list'),
    });
  });
});
