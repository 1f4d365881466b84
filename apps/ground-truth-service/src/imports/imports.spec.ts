import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { eventually } from '@assay/testing';
import { numbered, pathOf, toLines, useGroundTruth } from '../ground-truth.fixtures';

const {
  service,
  curator,
  upload,
  seed,
  claimOne,
  review,
  read,
  browse,
  download,
  openTransactions,
} = useGroundTruth();
const linesOf = ({ body }) =>
  body
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('an import', () => {
  it('finds the usual columns and keeps the others as metadata', async () => {
    await upload(
      'Sheet 1\n\nPrompt;Expected output;Tags;Status;Owner\nWie groß?;2,125;a, b;open;Ada\n',
    ).expect(200);
    expect(await browse()).toMatchObject([
      {
        question: 'Wie groß?',
        answer: '2,125',
        tags: ['a', 'b'],
        status: 'draft',
        metadata: { Owner: 'Ada', status: 'open' },
      },
    ]);
  });

  it('takes the columns that are named, or numbered when there is no header', async () => {
    await upload('No,Frage,question\n7,Warum?,Darum', {
      id: 'no',
      question: 'Frage',
      answer: 'question',
    }).expect(200);
    await upload('何?\t18\n', { header: false }).expect(200);
    await upload('x\tSecond?\n', { header: false, question: 2, id: 1 }).expect(200);
    expect(await browse()).toMatchObject([
      { id: '7', question: 'Warum?', answer: 'Darum' },
      { question: '何?', answer: '18' },
      { id: 'x', question: 'Second?', answer: null },
    ]);
  });

  it('keeps numbers as exact strings, mends a NUL, and reports the rows that it cannot use', async () => {
    const file = [
      '{"id":107505301260286111,"question":"Code?","answer":123456}',
      '{"id":"a/b?","question":"Nul\\u0000?"}',
      '{"question":" "}',
      '{"question":"List?","answer":["a"]}',
      '{"id":"..","question":"Dots?"}',
      '{"question":',
    ];
    const { body } = await curator().post('/v1/datasets/faq/import', file.join('\n')).expect(200);
    expect(body).toMatchObject({ imported: 2, duplicates: 0, rejected: 4 });
    expect(body.errors.map(({ row }) => row)).toEqual([3, 4, 5, 6]);
    expect(body.errors[0].message).toBe('Row 3, column "question": is empty');
    expect(await read('alice', { dataset: 'faq', id: '107505301260286111' })).toMatchObject({
      answer: '123456',
    });
    expect(await read('alice', { dataset: 'faq', id: 'a/b?' })).toMatchObject({
      question: 'Nul\uFFFD?',
    });
  });

  it('never overwrites, with ids or without, and warns of an id that is taken', async () => {
    const rows = [
      { id: 'a', question: 'One?' },
      { question: 'Two?', topic: 1 },
      { question: 'Two?', topic: 2 },
    ];
    await seed(rows);
    await review('alice', await claimOne('alice'), { approve: true, answer: 'Reviewed' });
    const again = 'Topic,id,question\n,a,One?\n1,,Two?\n,a,Another?\n,n,New?\n,n,New?\n,n,Newer?';
    const report = { imported: 1, duplicates: 5, errors: [], warnings: [{ row: 4 }, { row: 7 }] };
    expect((await upload(again, { dryRun: true })).body).toMatchObject(report);
    expect(await browse()).toHaveLength(3);
    expect((await upload(again)).body).toMatchObject(report);
    expect((await browse())[0]).toMatchObject({ question: 'One?', answer: 'Reviewed' });
  });

  it('reports in a dry run the ids that repeat in a later batch', async () => {
    const [first] = numbered(1);
    const file = toLines([...numbered(1500), { ...first, question: 'Another?' }, first]);
    const { preview, ...foretold } = (await upload(file, { dry_run: true }).expect(200)).body;
    expect(foretold).toMatchObject({ imported: 1500, duplicates: 2, warnings: [{ row: 1501 }] });
    await curator().get('/v1/datasets/faq').expect(404);
    await upload(file).expect(200, foretold);
  });

  it('holds no transaction while it waits for the rest of a slow upload', async () => {
    const headers = { authorization: `Bearer ${curator().token}` };
    const sending = request(`${service.url}/v1/datasets/faq/import`, { method: 'POST', headers });
    // More than is read ahead to tell the format, and not a whole number of batches.
    const rows = numbered(5500).map((row) => ({ ...row, notes: 'x'.repeat(500) }));
    sending.write(`${toLines(rows)}\n`);
    await eventually(async () => {
      expect((await curator().get('/v1/datasets/faq')).body.counts.total).toBeGreaterThan(0);
      expect(await openTransactions()).toEqual([]);
    }, 20_000).finally(() => sending.end());
    const [response] = await once(sending, 'response');
    expect(response.resume().statusCode).toBe(200);
  });

  it('says so when it had to guess the encoding', async () => {
    const { body } = await upload(Buffer.from('question\nCafé?', 'latin1'));
    expect(body.warnings).toEqual([{ row: 1, message: expect.stringContaining('Windows-1252') }]);
    expect(await browse()).toMatchObject([{ question: 'Café?' }]);
  });

  it('shares the rows with another that runs at the same time in another order', async () => {
    const rows = numbered(3000);
    const [first, second] = await Promise.all([seed(rows), seed(rows.toReversed())]);
    expect(first.body.imported + second.body.imported).toBe(3000);
  });

  it('previews a file whose columns it cannot match, and creates nothing', async () => {
    const file = 'Frage;Antwort\nWarum?;Darum';
    expect((await upload(file, { dryRun: true }).expect(200)).body).toMatchObject({
      imported: 0,
      errors: [{ message: expect.stringContaining('no column "question"') }],
      preview: {
        format: 'csv',
        columns: ['Frage', 'Antwort'],
        mapping: { question: null },
        rows: [{ row: 2, cells: ['Warum?', 'Darum'] }],
      },
    });
    expect((await upload(file).expect(400)).body.error.message).toContain(
      'Its columns are: "Frage", "Antwort"',
    );
    await curator().get('/v1/datasets/faq').expect(404);
  });

  it('says how far it got in a long file that breaks off', async () => {
    const { body } = await upload(
      `question\n${numbered(30_000)
        .map(({ question }) => `${question}\n`)
        .join('')}"Open`,
    ).expect(400);
    expect(body.error.message).toMatch(
      /^Row 30002 opens a quote .* 30000 earlier rows were imported/,
    );
  });

  it('lets a client finish sending a long file that it refuses', async () => {
    const headers = { authorization: `Bearer ${curator().token}` };
    const sending = request(`${service.url}/v1/datasets/faq/import`, { method: 'POST', headers });
    sending.end('x,y\n'.repeat(10_000_000));
    const [[response]] = await Promise.all([once(sending, 'response'), once(sending, 'finish')]);
    expect(response.resume().statusCode).toBe(400);
  });

  it('of large items is browsed a few at a time, with none missed', async () => {
    const rows = numbered(12).map((row) => ({ ...row, notes: 'x'.repeat(1_000_000) }));
    await seed(rows);
    const pages = [];
    for (let cursor; cursor !== null;) {
      const { body } = await curator().get('/v1/ground-truths').query({ cursor }).expect(200);
      pages.push(body.data.map(({ id }) => id));
      cursor = body.pagination.nextCursor;
    }
    expect(pages.map(({ length }) => length)).toEqual([9, 3]);
    expect(pages.flat()).toEqual(rows.map(({ id }) => id));
  });

  it('refuses a form, and no file', async () => {
    await curator()
      .post('/v1/datasets/faq/import')
      .attach('file', Buffer.from('question\nWhy?'), 'a.csv')
      .expect(415);
    await curator().post('/v1/datasets/faq/import').expect(400);
  });
});

describe('an export', () => {
  const full = {
    id: '007',
    bucket: 'maths & logic',
    status: 'approved',
    question: ' =1+1, or "2";\r\n😀? ',
    answer: "'-2\n",
    history: [{ role: 'system', content: 'Be brief.' }],
    refs: ['A passage', { url: 'https://example.com', content: 'Another' }],
    tags: ['a,b', '@c'],
    metadata: { question: 'not this', nested: { n: [1.5, null] } },
  };
  const bare = {
    ...full,
    id: '-1',
    question: '["not a list"]',
    answer: null,
    history: [],
    refs: [],
    tags: [],
    metadata: {},
  };

  it.each(['jsonl', 'csv'])('as %s tells an empty answer from none', async (format) => {
    const items = ['', null, '"', '","",'].map((answer, n) => ({ ...bare, id: `q${n}`, answer }));
    await seed(items);
    await upload((await download({ format })).body, {}, 'copy').expect(200);
    expect(linesOf(await download({}, 'copy'))).toEqual(items);
  });

  it.each(['jsonl', 'csv'])(
    'as %s holds the approved items, and imports back unchanged',
    async (format) => {
      await seed([full, { question: 'Still a draft?' }, bare]);
      const { body } = await download({ format })
        .expect('x-item-count', '2')
        .expect('content-disposition', /faq\./);
      expect((await upload(body, {}, 'copy')).body).toMatchObject({ imported: 2, errors: [] });
      expect(linesOf(await download({}, 'copy'))).toEqual([full, bare]);
      await upload(body, { asDrafts: true }, 'again');
      expect(await browse({ dataset: 'again', status: 'draft' })).toHaveLength(2);
    },
  );

  it('is in the shape of each evaluation tool', async () => {
    await seed([{ ...full, question: 'Why?', answer: 'Because.' }]);
    expect(linesOf(await download({ format: 'promptfoo' }))).toEqual([
      {
        description: '007',
        vars: { question: 'Why?' },
        assert: [{ type: 'equals', value: 'Because.' }],
      },
    ]);
    expect(linesOf(await download({ format: 'ragas' }))).toEqual([
      { user_input: 'Why?', reference: 'Because.', reference_contexts: ['A passage', 'Another'] },
    ]);
    const evals = await download({ format: 'openai-evals' });
    expect(linesOf(evals)).toEqual([
      { input: [...full.history, { role: 'user', content: 'Why?' }], ideal: 'Because.' },
    ]);
    await upload(evals.body, {}, 'copy');
    expect(await browse({ dataset: 'copy' })).toMatchObject([
      { history: full.history, question: 'Why?', answer: 'Because.' },
    ]);
  });

  it('gives promptfoo no template and no file to act on', async () => {
    await seed([{ ...full, question: 'file://notes.txt', answer: '{{ x }} {% if %} {#} {"a":1}' }]);
    expect(linesOf(await download({ format: 'promptfoo' }))).toMatchObject([
      {
        vars: { question: '{{ "file" }}://notes.txt' },
        assert: [{ value: '{{ "{" }}{ x }} {{ "{" }}% if %} {{ "{" }}{{ "#" }}} {"a":1}' }],
      },
    ]);
  });

  it('loses nothing between its pages, be they many rows or large ones', async () => {
    const rows = numbered(2500).map((row, n) => ({
      ...row,
      status: 'approved',
      answer: 'x'.repeat(n < 60 ? 90_000 : 1),
    }));
    await upload(toLines(rows)).expect(200);
    expect(linesOf(await download()).map(({ id }) => id)).toEqual(rows.map(({ id }) => id));
  });

  it('of a snapshot stays as it was made, and has its hash', async () => {
    await seed([full, { question: 'Approved later?' }]);
    const snapshot = (name) => curator().post('/v1/datasets/faq/snapshots', { name });
    const { body: made } = await snapshot('v1').expect(201);
    expect(made).toMatchObject({ name: 'v1', itemCount: 1, erasedCount: 0, createdBy: 'carol' });

    await review('alice', await claimOne('alice'), { approve: true });
    const { body: reopened } = await curator().post(
      `${pathOf({ ...full, dataset: 'faq' })}/assign`,
      { userId: 'alice' },
    );
    await review('alice', reopened, { approve: true, answer: 'Changed' }).expect(200);
    await snapshot('v1').expect(409);
    const { body: later } = await snapshot('v2');

    const frozen = await download({ snapshot: 'v1' });
    expect(linesOf(frozen)).toEqual([full]);
    expect(createHash('sha256').update(frozen.body).digest('hex')).toBe(made.contentHash);
    expect(later.contentHash).not.toBe(made.contentHash);
    const page = async (query) =>
      (await curator().get('/v1/datasets/faq/snapshots').query(query)).body;
    const first = await page({ limit: 1 });
    expect([first.data, (await page({ cursor: first.pagination.nextCursor })).data]).toEqual([
      [later],
      [made],
    ]);
    await download({ snapshot: 'v3' }).expect(404);
  });
});
