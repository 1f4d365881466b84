import { toLines, useGroundTruth } from '../ground-truth.fixtures';

export const RUNS = '/v1/datasets/faq/runs';

export const approved = (count) =>
  Array.from({ length: count }, (_, at) => ({
    id: `q${at + 1}`,
    question: `Question ${at + 1}?`,
    answer: `Answer ${at + 1}`,
    status: 'approved',
  }));

/** The right output for each of `approved(count)`, with what `change` gives for its number. */
export const outputs = (count, change: (n: number) => object | false = () => ({})) =>
  approved(count).map(({ id, answer }, at) => ({ id, output: answer, ...change(at + 1) }));

export const messagesOf = (issues) => issues.map(({ message }) => message);

export function useRuns(options?) {
  const steps = useGroundTruth(options);
  const { curator } = steps;
  const send = (name, file, query = {}) =>
    curator()
      .post(RUNS)
      .query({ name, ...query })
      .type('application/octet-stream')
      .send(Buffer.from(Array.isArray(file) ? toLines(file) : file));
  const get = async (path, query = {}) =>
    (await curator().get(`${RUNS}${path}`).query(query).expect(200)).body;
  return {
    ...steps,
    send,
    get,
    submit: async (name, file, query?) => (await send(name, file, query).expect(201)).body,
    refusalOf: async (file, query?) => (await send('new', file, query).expect(400)).body.detail,
    compare: (query?) => get('/new/compare/main', query),
    snapshot: (name) => curator().post('/v1/datasets/faq/snapshots', { name }).expect(201),
    edit: async (id, change) => {
      const { etag } = await steps.read('alice', { dataset: 'faq', id });
      await curator()
        .patch(`/v1/ground-truths/faq/${id}`, change)
        .set('if-match', etag)
        .expect(200);
    },
  };
}
