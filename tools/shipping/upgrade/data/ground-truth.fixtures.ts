import {
  readDeadLetters,
  replayLastDeadLetter,
  whileRefusing,
  workOffDeadLetters,
} from './dead-letters.fixtures';

const FORMATS = ['jsonl', 'csv', 'promptfoo', 'openai-evals', 'ragas'];
const QUESTIONS = Array.from({ length: 10 }, (_, index) => ({
  id: `q${index}`,
  bucket: index % 2 ? 'billing' : 'general',
  question: `Why is "${index}", naïvely,\nso?`,
  answer: index === 9 ? null : `Draft ${index}`,
  history: [{ role: 'user', content: 'Hello' }],
  refs: ['A passage', { url: 'https://example.com/a', title: 'A' }],
  tags: index % 3 ? ['easy'] : ['hard', 'new'],
  difficulty: index,
}));

const expert = (as) => ({ as, roles: ['sme'] });
const pathOf = ({ dataset, bucket, id }) => `/assignments/${dataset}/${bucket}/${id}`;

export const claim = async (api, user, dataset, limit = 1) =>
  (await api.post('/assignments/self-serve', { dataset, limit }, expert(user))).body.assigned;

export const review = (api, user, item, body, status = 200) =>
  api.put(pathOf(item), body, { ...expert(user), status, headers: { 'if-match': item.etag } });

const said = (unit_id, sender, message_text) => ({
  event_type: 'message_sent',
  unit_id,
  context: { session_id: 's1' },
  payload: { sender, message_text },
});

export const conversation = (unit) => [
  said(unit, 'bot', 'Hello!'),
  said(unit, 'user', 'Is ada@example.com my address?'),
  said(unit, 'bot', 'It is.'),
];

async function fillByImport(tenant) {
  const { truth: api } = tenant;
  const upload = (dataset, text) =>
    api.post(`/datasets/${dataset}/import`, text, {
      headers: { 'content-type': 'application/octet-stream' },
    });
  await upload('faq', QUESTIONS.map((row) => JSON.stringify(row)).join('\n'));
  await upload('sheet', 'question,answer,status\nWhy?,=1+1,approved\nHow?,So.,draft\n');
  await api.put('/datasets/faq', { instructions: 'Be **brief**.', leaseSeconds: 7200 });
  await api.put('/datasets/gated', { requiredCourseId: 'fire' });

  await claim(api, 'absent', 'faq');
  await tenant.travel(0.25);
  const [approved, corrected, skipped, deleted, saved, contested] = await claim(
    api,
    'alice',
    'faq',
    6,
  );
  const first = (await review(api, 'alice', approved, { approve: true })).body;
  await review(api, 'alice', corrected, { approve: true, answer: 'Corrected,\r\n"twice"' });
  await review(api, 'alice', skipped, { status: 'skipped' });
  await review(api, 'alice', deleted, { status: 'deleted' });
  const open = (await review(api, 'alice', saved, { approve: false, answer: 'Half done' })).body;
  await review(api, 'alice', saved, { approve: true }, 412);
  await review(api, 'bob', contested, { approve: true, answer: 'Not mine to give' }, 403);

  await api.post('/datasets/faq/snapshots', { name: 'v1' });
  const reopened = (await api.post(`${pathOf(first)}/assign`, { userId: 'bob' })).body;
  await review(api, 'bob', reopened, { approve: true, answer: 'Changed since v1' });
  await api.post('/datasets/faq/snapshots', { name: 'v2' });
  return { open, stale: saved };
}

async function fillByCapture(tenant) {
  const { truth: api, ingestion } = tenant;
  await api.put('/datasets/live', { capture: { sampleRate: 1, condition: { unit_type: 'user' } } });
  // Ingestion erases the first of them later, and with it an item of the snapshot.
  await tenant.log(['erased', 'u1', 'u2', 'u3'].flatMap(conversation));
  await whileRefusing(tenant, 'ground_truth.turns', `content = 'Refused'`, () =>
    tenant.log([1, 2, 3].map((n) => said(`refused${n}`, 'user', 'Refused'))),
  );
  const deadLetter = await workOffDeadLetters(api);

  const captured = await claim(api, 'carol', 'live', 3);
  expect(captured).toHaveLength(3);
  for (const [index, item] of captured.entries())
    await review(api, 'carol', item, {
      approve: true,
      ...(index === 2 && { answer: 'It is not.' }),
    });
  await api.post('/datasets/live/snapshots', { name: 'v1' });
  await tenant.log([said('asking', 'user', 'Asked before the upgrade?')]);
  await tenant.settle();
  expect(await ingestion.list('/events?event_type=custom.answer_reviewed')).toHaveLength(3);
  return { deadLetter };
}

const fill = async (tenant) => ({
  ...(await fillByImport(tenant)),
  ...(await fillByCapture(tenant)),
});

async function read({ truth: api }) {
  for (const { name } of await api.list('/datasets', 3)) {
    await api.get(`/datasets/${name}`);
    await api.list(`/datasets/${name}/refusals`, 1);
    const snapshots = await api.list(`/datasets/${name}/snapshots`, 1);
    for (const of of ['', ...snapshots.map((snapshot) => `&snapshot=${snapshot.name}`)])
      for (const format of FORMATS) await api.get(`/datasets/${name}/export?format=${format}${of}`);
  }
  for (const { dataset, id } of await api.list('/ground-truths')) {
    await api.get(`/ground-truths/${dataset}/${id}`);
    await api.get(`/ground-truths/${dataset}/${id}`, expert('bob'));
    await api.list(`/ground-truths/${dataset}/${id}/revisions`, 3);
  }
  const statuses = ['draft', 'approved', 'skipped', 'deleted'].map((status) => `status=${status}`);
  for (const filter of [...statuses, 'dataset=live', 'tag=hard', 'q=address'])
    expect(await api.list(`/ground-truths?${filter}`)).not.toEqual([]);
  for (const user of ['alice', 'bob']) await api.get('/assignments/my', expert(user));
  await readDeadLetters(api);
}

async function resume(tenant, { open, stale, deadLetter }) {
  const { truth: api } = tenant;
  await review(api, 'alice', stale, { approve: true }, 412);
  const { body } = await review(api, 'alice', open, { approve: true });
  expect(body).toMatchObject({ status: 'approved', answer: 'Half done' });
  // Who has skipped an item shows in no answer, only in what they are given next.
  const given = await claim(api, 'alice', 'faq', 10);
  expect(given.map(({ id }) => id)).toEqual(['q6', 'q7', 'q8', 'q9']);

  await tenant.log([said('asking', 'bot', 'Answered after it.')]);
  await tenant.settle();
  expect(await api.list('/ground-truths?q=upgrade')).toMatchObject([
    { question: 'Asked before the upgrade?', answer: 'Answered after it.' },
  ]);
  await replayLastDeadLetter(api, deadLetter);
}

export const truth = {
  name: 'truth',
  app: 'ground-truth-service',
  basePath: '/v1',
  schema: 'ground_truth',
  readers: { 'assay-ground-truth': 'assay.events.v1' },
  pendingWork: {
    items: `assigned_to IS NOT NULL AND (SELECT now FROM clock) >= updated_at + (
      SELECT lease_seconds * interval '1 second' FROM ground_truth.datasets WHERE key = dataset_key)`,
  },
  fill,
  read,
  resume,
};
