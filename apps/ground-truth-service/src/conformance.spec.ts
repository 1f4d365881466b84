import { describeConformance } from '@assay/testing';
import { groundTruthService } from './service';

const dataset = '/v1/datasets/faq';
const item = '/v1/assignments/faq/default/q1';
const file = Buffer.from('id,question,status\nq1,Why?,draft\nq2,How?,approved');
const outputs = Buffer.from('id,output\nq2,So.');

/** An example that starts from a dataset with items. */
const seeded = (example) => async (service) => {
  const admin = service.as('admin');
  await admin.post(`${dataset}/import`).type('text/csv').send(file).expect(200);
  return typeof example === 'function' ? example(admin, service) : example;
};

/** Claims the item as that reviewer, approves it, and gives its new ETag. */
async function approve(reviewer, answer) {
  const { body } = await reviewer.post('/v1/assignments/self-serve', {}).expect(200);
  const approval = reviewer.put(item, { approve: true, answer });
  return (await approval.set('if-match', body.assigned[0].etag).expect(200)).body.etag;
}

describeConformance({
  definition: groundTruthService,
  create: { method: 'put', path: '/v1/datasets/support', body: { instructions: 'Be exact.' } },
  list: '/v1/datasets',
  servingWrites: [
    'POST /v1/assignments/self-serve',
    'PUT /v1/assignments/{dataset}/{bucket}/{item_id}',
  ],
  auditTables: ['revisions'],
  writes: {
    'PUT /v1/datasets/{dataset}': seeded({ path: dataset, body: { leaseSeconds: 60 } }),
    'POST /v1/datasets/{dataset}/import': () => ({ path: `${dataset}/import`, body: file }),
    'DELETE /v1/datasets/{dataset}': seeded({ path: dataset }),
    'DELETE /v1/datasets/{dataset}/imports/{importId}': seeded(async (admin) => {
      const { body } = await admin.get(`${dataset}/imports`).expect(200);
      return { path: `${dataset}/imports/${body.data[0].importId}` };
    }),
    'PATCH /v1/ground-truths/{dataset}/{item_id}': seeded(async (admin) => {
      const path = '/v1/ground-truths/faq/q1';
      const { body } = await admin.get(path).expect(200);
      return { path, body: { question: 'Why not?' }, headers: { 'if-match': body.etag } };
    }),
    'POST /v1/datasets/{dataset}/snapshots': seeded({
      path: `${dataset}/snapshots`,
      body: { name: 'v1' },
    }),
    'POST /v1/datasets/{dataset}/runs': seeded({
      path: `${dataset}/runs?name=main`,
      body: outputs,
    }),
    'DELETE /v1/datasets/{dataset}/runs/{name}': seeded(async (admin) => {
      await admin.post(`${dataset}/runs?name=main`).type('text/csv').send(outputs).expect(201);
      return { path: `${dataset}/runs/main` };
    }),
    'POST /v1/assignments/self-serve': seeded({ path: '/v1/assignments/self-serve', body: {} }),
    'POST /v1/assignments/{dataset}/{bucket}/{item_id}/assign': seeded({
      path: `${item}/assign`,
      body: { userId: 'alice' },
    }),
    'POST /v1/assignments/{dataset}/{bucket}/{item_id}/reopen': seeded(async (admin) => {
      await approve(admin);
      return { path: `${item}/reopen` };
    }),
    'POST /v1/assignments/{dataset}/{bucket}/{item_id}/settle': seeded(async (admin, service) => {
      await admin.put(dataset, { overlap: { rate: 1, reviewers: 2 } }).expect(200);
      await approve(service.as('sme', { subject: 'alice' }), 'So.');
      const etag = await approve(service.as('sme', { subject: 'bob' }), 'Not so.');
      return { path: `${item}/settle`, body: { reviewer: 'bob' }, headers: { 'if-match': etag } };
    }),
    'PUT /v1/assignments/{dataset}/{bucket}/{item_id}': seeded(async (admin) => {
      const { body } = await admin.post('/v1/assignments/self-serve', {}).expect(200);
      return {
        path: item,
        body: { approve: true },
        headers: { 'if-match': body.assigned[0].etag },
      };
    }),
  },
});
