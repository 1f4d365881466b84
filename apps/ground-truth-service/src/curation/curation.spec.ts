import { createHash } from 'node:crypto';
import { eventually, useProbe } from '@assay/testing';
import { linesOf, numbered, useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, upload, seed, configure, claimOne, review, read, browse, download } =
  useGroundTruth();
const probe = useProbe(service);

const path = ({ dataset, id }) => `/v1/ground-truths/${dataset}/${id}`;
const edit = (item, body) => curator().patch(path(item), body).set('if-match', item.etag);
const snapshot = (name) => curator().post('/v1/datasets/faq/snapshots', { name }).expect(201);
const untilBlocked = (count) =>
  eventually(async () => expect(await service.blockedQueries()).toBe(count));
const capture = (unit_id) =>
  probe.publishEvents(
    ['user', 'bot'].map((sender) => ({
      event_type: 'message_sent',
      unit_id,
      context: { session_id: 's1' },
      payload: { sender, message_text: `Secret of the ${sender}` },
    })),
  );
const storedText = async () =>
  JSON.stringify(
    await service.sql(
      'SELECT i, r, s FROM items i FULL JOIN revisions r ON false FULL JOIN snapshot_items s ON false',
    ),
  );

let lock;
afterEach(() => lock?.release());

/** Stops the first request at its audit row until the second waits for it. */
async function inTurn(first, second) {
  lock = await service.hold('LOCK TABLE audit_entries IN SHARE MODE');
  const running = [Promise.resolve(first)];
  await untilBlocked(1);
  running.push(Promise.resolve(second));
  await untilBlocked(2);
  await lock.release();
  return Promise.all(running);
}

describe('editing an item', () => {
  const content = {
    question: 'Better?',
    answer: null,
    acceptedAnswers: ['So.'],
    candidate: 'No.',
    history: [{ role: 'tool', content: '', tool_call_id: 't' }],
    refs: ['A passage', { url: 'https://example.com' }],
    tags: ['a'],
    metadata: { level: 2 },
    bucket: 'other',
  };
  let item;
  beforeEach(async () => {
    await seed([{ ...numbered(1)[0], owner: 'Ada' }]);
    item = (await review('alice', await claimOne('alice'), { approve: true })).body;
  });

  it('changes what is sent, and keeps the status, the old content and who approved it', async () => {
    const { body, headers } = await edit(item, content).expect(200);
    expect(body).toMatchObject({
      ...content,
      status: 'approved',
      updatedBy: 'carol',
      etag: headers.etag,
    });
    expect(body.metadata).toEqual(content.metadata);
    const { body: again } = await edit(body, { candidate: null }).expect(200);
    expect(await read('alice', item)).toMatchObject({ ...content, candidate: null });
    await edit(again, { question: 'Better?' }).expect('etag', again.etag);

    const { data } = (await curator().get(`${path(item)}/revisions`)).body;
    expect(data.map(({ action, content: old }) => [action, old?.question])).toEqual([
      ['edited', undefined],
      ['edited', 'Better?'],
      ['approved', 'Question 1?'],
      ['claimed', undefined],
      ['imported', undefined],
    ]);
    expect((await curator().get('/v1/datasets/faq')).body.reviewers).toMatchObject([
      { userId: 'alice', approved: 1 },
    ]);
  });

  it('needs the current ETag, and lets one of two edits through', async () => {
    for (const headers of [{}, { 'if-match': '*' }])
      await curator()
        .patch(path(item), content)
        .set(headers)
        .expect(412, /IF_MATCH_REQUIRED/)
        .expect('etag', item.etag);
    const both = await Promise.all(['One?', 'Two?'].map((question) => edit(item, { question })));
    expect(both.map(({ body }) => body.error?.code).sort()).toEqual(['ETAG_MISMATCH', undefined]);
  });

  it.each([
    { question: ' ' },
    { question: null },
    { refs: [1] },
    { history: [{ role: 'user' }] },
    { bucket: '..' },
    { id: 'q2' },
    { status: 'draft' },
  ])('refuses %j', (body) => edit(item, body).expect(400, new RegExp(Object.keys(body)[0])));

  it('changes no snapshot, not even one that is being made', async () => {
    const [{ body: made }, { body: edited }] = await inTurn(snapshot('v1'), edit(item, content));
    await snapshot('v2');
    await edit(edited, { question: 'Best?', acceptedAnswers: [], candidate: null }).expect(200);
    const { body: frozen } = await download({ snapshot: 'v1' });
    expect(createHash('sha256').update(frozen).digest('hex')).toBe(made.contentHash);
    expect(linesOf(await download({ snapshot: 'v2' }))).toMatchObject([content]);
    expect((await download({ snapshot: 'v2', format: 'csv' })).body.toString()).toContain('"No."');
  });

  it('leaves no copy of the old words that an erasure would miss', async () => {
    await configure({ capture: { sampleRate: 1 } });
    await capture('user-1');
    const { body: captured } = await review('alice', await claimOne('alice'), { approve: true });
    await snapshot('v1');
    await edit(captured, { question: 'Tidied?' }).expect(200);
    expect(await storedText()).toContain('Secret of the user');
    await probe.erase({ unit_type: 'user', unit_id: 'user-1' });
    expect(await storedText()).not.toMatch(/Secret|Tidied/);
  });
});

describe('deleting a dataset', () => {
  const remove = () => curator().delete('/v1/datasets/faq');

  it('leaves no row of it, and frees its name', async () => {
    await configure({ capture: { sampleRate: 1 } });
    await capture('user-1');
    await seed(numbered(2));
    await review('alice', await claimOne('alice'), { approve: true }).expect(200);
    await review('bob', await claimOne('alice'), { approve: true, answer: 'Unsaved' }).expect(403);
    await snapshot('v1');
    await seed(numbered(1), 'other');
    const [{ key, snapshot_key }] = await service.sql(
      'SELECT d.key, s.key AS snapshot_key FROM datasets d JOIN snapshots s ON dataset_key = d.key WHERE tenant_id = $1',
      [service.tenant],
    );

    await service.as('curator', { tenant: 'neighbour' }).delete('/v1/datasets/faq').expect(404);
    await remove().expect(204);
    await remove().expect(404);
    const columns = await service.sql(
      `SELECT table_name, column_name FROM information_schema.columns
       WHERE table_schema = current_schema() AND column_name IN ('dataset_key', 'snapshot_key')`,
    );
    expect(columns.length).toBeGreaterThan(7);
    for (const { table_name: table, column_name: column } of columns)
      expect(
        await service.sql(`SELECT '${table}' FROM ${table} WHERE ${column} = $1`, [
          column === 'dataset_key' ? key : snapshot_key,
        ]),
      ).toEqual([]);
    expect(await browse()).toMatchObject([{ dataset: 'other' }]);
    expect((await seed(numbered(2))).body.imported).toBe(2);
  });

  it('takes with it the batch that an import is writing', async () => {
    await configure({});
    await inTurn(seed([{ question: 'In flight?' }]), remove().expect(204));
    expect(await storedText()).not.toContain('In flight?');
  });

  it('stops an import that comes too late, which leaves nothing behind', async () => {
    await configure({});
    const [, { body }] = await inTurn(remove().expect(204), upload('question\nToo late?'));
    expect(body.error.code).toBe('NOT_FOUND');
    expect(await storedText()).not.toContain('Too late?');
  });
});
