import { eventually, workbookOf } from '@assay/testing';
import { audit } from './accessibility.fixtures';
import {
  button,
  cellsOf,
  describedAs,
  describeInBrowser,
  download,
  field,
  link,
  refetch,
  row,
  see,
  submitDialog,
  tab,
  upload,
  useConsole,
} from './console.fixtures';

describeInBrowser('curating datasets', () => {
  const { api, open } = useConsole('ground-truth', 'ingestion');
  const as = (subject?, role?) => api('ground-truth', subject, role);

  it('uploads a file, with a preview and a choice of columns', async () => {
    const page = await open('/datasets', 'carla', 'curator');
    await see(page, 'No datasets yet');
    await link(page, 'Upload a file').click();
    await upload(
      page,
      'Kunden fragen.csv',
      Buffer.from('Nr;Anliegen;Erwiderung\r\n007;Größe?;42\r\n008;;none\r\n', 'latin1'),
    );
    await row(page, 'Größe?').waitFor();
    expect(await button(page, 'Import 0 items').isDisabled()).toBe(true);

    await field(page, 'Question column').selectOption('Anliegen');
    await field(page, 'Answer column').selectOption('Erwiderung');
    await field(page, 'Id column').selectOption('Nr');
    await see(page, 'Nr → Id');
    await see(page, '1 new, 0 already in the dataset, 1 unreadable');
    await as().get('/v1/datasets/Kunden-fragen').expect(404);
    await audit(page, 'dataset-upload');

    await button(page, 'Import 1 item').click();
    await link(page, 'Open the dataset').click();
    await row(page, 'Größe?').waitFor();
    expect((await as().get('/v1/ground-truths/Kunden-fragen/007')).body).toMatchObject({
      question: 'Größe?',
      answer: '42',
    });
  });

  it("asks which of a workbook's sheets to read", async () => {
    const page = await open('/datasets', 'carla', 'curator');
    await link(page, 'Upload a file').click();
    const sheets = { Train: [['question'], ['Why?']], Test: [['question'], ['How?']] };
    await upload(page, 'split.xlsx', await workbookOf(sheets));
    await see(page, '"Train", "Test"');
    await field(page, 'Sheet').fill('Test');
    await page.keyboard.press('Enter');
    await row(page, 'How?').waitFor();
    await audit(page, 'dataset-upload-workbook');
  });

  it('counts, searches, shows revisions, assigns, takes a snapshot and exports', async () => {
    const items = [
      { id: '1', question: 'How many grams are in an ounce?', answer: 'About 30 grams.' },
      { id: '2', question: 'Does pesto contain nuts?', answer: 'Usually.' },
    ];
    await as().post('/v1/datasets/faq/import', items).expect(200);
    const alice = as('alice', 'sme');
    const [{ etag }] = (await alice.post('/v1/assignments/self-serve', { limit: 1 })).body.assigned;
    await alice
      .put('/v1/assignments/faq/default/1', { approve: true, answer: 'About 28 grams.' })
      .set('if-match', etag)
      .expect(200);

    const page = await open('/datasets', 'carla', 'curator');
    await see(row(page, 'faq'), '1 of 2 approved');
    await audit(page, 'datasets');
    await link(page, 'faq').click();
    await row(page, 'pesto').waitFor();
    await audit(page, 'dataset');

    await field(page, 'Search').fill('OUNCE');
    await row(page, 'pesto').waitFor({ state: 'detached' });
    await button(page, items[0].question).click();
    expect([await page.locator('del').innerText(), await page.locator('ins').innerText()]).toEqual([
      '30',
      '28',
    ]);
    await audit(page, 'dataset-item');
    await page.keyboard.press('Escape');

    await tab(page, 'Reviewers').click();
    await row(page, 'alice').waitFor();
    expect(await cellsOf(row(page, 'alice'))).toEqual(['alice', '0', '1', '0', '0']);

    await tab(page, 'Snapshots').click();
    await button(page, 'Take a snapshot').click();
    await field(page, 'Name').fill('v1');
    await submitDialog(page, 'Take it');
    await row(page, 'v1').waitFor();
    await audit(page, 'dataset-snapshots');

    await tab(page, 'Items').click();
    await button(page, items[0].question).click();
    await field(page, 'Give to a reviewer').fill('bob');
    await button(page, 'Assign').click();
    await see(page, 'To bob');
    await page.keyboard.press('Escape');

    // The item is a draft again, so only the snapshot still holds it.
    await tab(page, 'Snapshots').click();
    await button(row(page, 'v1'), 'Export').click();
    const { name, text } = await download(page.getByRole('menuitem', { name: 'Ragas' }));
    expect([name, JSON.parse(text)]).toMatchObject([
      expect.stringMatching(/^faq.*\.jsonl$/),
      { reference: 'About 28 grams.' },
    ]);
    await button(page, 'Export').first().click();
    expect((await download(page.getByRole('menuitem', { name: 'JSON Lines' }))).text).toBe('');
  });

  it('tells the second of two editors, who may save anyway or give way', async () => {
    await as().put('/v1/datasets/faq', { instructions: 'Be right.' });
    const first = await open('/datasets/faq?tab=settings', 'carla', 'curator');
    const second = await open('/datasets/faq?tab=settings', 'dan', 'curator');
    const stored = async () => (await as().get('/v1/datasets/faq')).body;
    const save = async (page, name = 'Save settings') => {
      const [response] = await Promise.all([
        page.waitForResponse((each) => each.request().method() === 'PUT'),
        button(page, name).click(),
      ]);
      await page.locator('[type=submit]:not([data-loading])').waitFor();
      return response.status();
    };
    await field(second, 'Instructions').fill('Be kind.');
    await field(first, 'Instructions').fill('Be brief.');
    expect(await save(first)).toBe(200);
    await field(first, 'Required course').fill('privacy');
    expect(await save(first)).toBe(200);

    await refetch(second, '/datasets/faq');
    expect(await save(second)).toBe(412);
    await see(second.getByRole('alert'), 'Someone else has changed this dataset');
    await see(second.getByRole('alert'), 'Be brief.');
    expect(await field(second, 'Instructions').inputValue()).toBe('Be kind.');
    await audit(second, 'dataset-conflict');
    expect(await save(second, 'Save anyway')).toBe(200);
    expect(await stored()).toMatchObject({ instructions: 'Be kind.', requiredCourseId: 'privacy' });
    expect(await field(second, 'Required course').inputValue()).toBe('privacy');

    await field(first, 'Instructions').fill('Be quick.');
    expect(await save(first)).toBe(412);
    await button(first, 'Discard my changes').click();
    expect(await field(first, 'Instructions').inputValue()).toBe('Be kind.');
    await field(first, 'Required course').fill('');
    expect(await save(first)).toBe(200);
    expect(await stored()).toMatchObject({ instructions: 'Be kind.', requiredCourseId: null });

    await link(first, 'Datasets').first().click();
    await button(first, 'New dataset').click();
    await field(first, 'Name').fill('faq');
    await button(first, 'Create').click();
    await describedAs(field(first, 'Name'), /Another dataset has this name/);
  });

  it('sets up capture, and loses nothing to a refusal', async () => {
    await api('ingestion')
      .post('/api/v1/events', {
        event_type: 'message_sent',
        unit_type: 'user',
        unit_id: 'u',
        timestamp: '2025-01-01T10:00:00Z',
        context: { flow_id: 'onboarding', plan: 'pro' },
      })
      .expect(200);
    const page = await open('/datasets', 'carla', 'curator');
    await button(page, 'New dataset').click();
    await field(page, 'Name').fill('live answers');
    await submitDialog(page, 'Create');
    await field(page, 'Instructions').fill('Be brief.');
    await field(page, 'Capture production conversations').check();
    await field(page, 'Share of answers').fill('7');
    await field(page, 'Add a context key to the condition').click();
    await page.getByRole('option', { name: 'flow_id' }).click();
    expect(JSON.parse(await field(page, 'Condition').inputValue())).toEqual({ flow_id: '' });
    await field(page, 'Condition').fill('{"flow_id": {"$nope": 1}}');
    await button(page, 'Save settings').click();
    await describedAs(field(page, 'Condition'), /\$nope is not a known operator/);
    await audit(page, 'dataset-settings');

    await tab(page, 'Items').click();
    await submitDialog(page, 'Stay');
    await field(page, 'Condition').fill('{"flow_id": "onboarding"}');
    await button(page, 'Save settings').click();
    await eventually(async () =>
      expect((await as().get('/v1/datasets/live%20answers')).body).toMatchObject({
        instructions: 'Be brief.',
        leaseSeconds: 86_400,
        capture: { sampleRate: 0.07, condition: { flow_id: 'onboarding' } },
      }),
    );
  });
});
