import { once } from 'node:events';
import { request } from 'node:http';
import { eventually } from '@assay/testing';
import { numbered, toLines, useGroundTruth } from '../ground-truth.fixtures';

const { service, curator, upload, seed, claimOne, review, read, browse, openTransactions } =
  useGroundTruth();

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
      '{"question":"List?","tags":[["a"]]}',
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
    const report = {
      imported: 1,
      duplicates: 5,
      errors: [],
      warnings: [{ message: expect.stringContaining('No answer') }, { row: 4 }, { row: 7 }],
    };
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
    expect((await upload(file).expect(200)).body).toEqual({
      ...foretold,
      importId: expect.any(String),
    });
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
    const { body } = await upload(Buffer.from('question,answer\nCafé?,Oui', 'latin1'));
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
