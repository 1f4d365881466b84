import { useService } from '@assay/testing';
import { groundTruthService } from './service';

export const toLines = (rows) => rows.map((row) => JSON.stringify(row)).join('\n');

export const linesOf = ({ body }) =>
  body
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

export const numbered = (count) =>
  Array.from({ length: count }, (_, index) => ({
    id: `q${index + 1}`,
    question: `Question ${index + 1}?`,
    answer: 'Draft',
  }));

export const pathOf = ({ dataset, bucket, id }) =>
  `/v1/assignments/${[dataset, bucket, id].map(encodeURIComponent).join('/')}`;

/** The service, and the steps that its tests share. The dataset is `faq` unless they say otherwise. */
export function useGroundTruth(options) {
  const service = useService(groundTruthService, options);
  const curator = () => service.as('curator', { subject: 'carol' });
  const sme = (subject) => service.as('sme', { subject });
  const upload = (file, query = {}, dataset = 'faq') =>
    curator()
      .post(`/v1/datasets/${dataset}/import`)
      .query(query)
      .type('application/octet-stream')
      .send(Buffer.from(file));
  const claim = (user, body = { limit: 1 }) => sme(user).post('/v1/assignments/self-serve', body);
  return {
    service,
    curator,
    sme,
    upload,
    claim,
    openTransactions: () =>
      service.sql(
        "SELECT FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'",
      ),
    seed: (rows, dataset) => upload(toLines(rows), {}, dataset).expect(200),
    configure: (settings, dataset = 'faq') =>
      curator().put(`/v1/datasets/${dataset}`, settings).expect(200),
    claimOne: async (user) => (await claim(user).expect(200)).body.assigned[0],
    review: (user, item, body) => sme(user).put(pathOf(item), body).set('if-match', item.etag),
    reopen: (user, item) => sme(user).post(`${pathOf(item)}/reopen`),
    settle: (item, body) =>
      curator()
        .post(`${pathOf(item)}/settle`, body)
        .set('if-match', item.etag),
    read: async (user, { dataset, id }) =>
      (
        await sme(user)
          .get(`/v1/ground-truths/${dataset}/${encodeURIComponent(id)}`)
          .expect(200)
      ).body,
    browse: async (query = {}) =>
      (await curator().get('/v1/ground-truths').query(query).expect(200)).body.data,
    download: (query = {}, dataset = 'faq') =>
      curator().get(`/v1/datasets/${dataset}/export`).query(query).responseType('blob'),
  };
}
