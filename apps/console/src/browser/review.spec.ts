import { eventually } from '@assay/testing';
import { audit } from './accessibility.fixtures';
import {
  button,
  confirm,
  describeInBrowser,
  field,
  hasFocus,
  link,
  see,
  useConsole,
} from './console.fixtures';

const SCRIPT = '<script>alert(1)</script><img src=x onerror=alert(2)> Is this safe?';
const ITEMS = [
  {
    id: 'a/1 ?#%',
    question: 'Is couscous gluten-free?',
    answer: 'Yes, it is.',
    history: [
      { role: 'user', content: 'I have coeliac disease.' },
      { role: 'assistant', content: 'Noted. I will leave out gluten.' },
    ],
    refs: [
      'Couscous is made of durum wheat.',
      { title: 'Grains', url: 'https://example.com/grains' },
      'javascript:alert(3)',
    ],
    tags: ['allergens'],
  },
  { id: 'script', question: SCRIPT, answer: '<b>Line one</b>\r\nLine two' },
  { id: 'arabic', question: 'هل الكسكس خالٍ من الغلوتين؟', answer: 'لا، يُصنع من القمح.' },
];

describeInBrowser('reviewing', () => {
  const { api, open } = useConsole('ground-truth');
  const as = (subject?, role?) => api('ground-truth', subject, role);
  const address = `faq/default/${encodeURIComponent(ITEMS[0].id)}`;
  const stored = async ({ id }) =>
    (
      await as()
        .get(`/v1/ground-truths/faq/${encodeURIComponent(id)}`)
        .expect(200)
    ).body;
  const storedAs = (item, expected) =>
    eventually(async () => expect(await stored(item)).toMatchObject(expected));
  const question = (page, item) => page.getByRole('heading', { name: item.question });

  beforeEach(async () => {
    await as().post('/v1/datasets/faq/import', ITEMS).expect(200);
    await as()
      .put('/v1/datasets/faq', { instructions: 'Check every claim against the sources.' })
      .expect(200);
  });

  async function openFirst() {
    await as('alice', 'sme').post('/v1/assignments/self-serve', {}).expect(200);
    const page = await open('/review', 'alice', 'sme');
    await hasFocus(question(page, ITEMS[0]));
    return { page, answer: field(page, 'Answer') };
  }

  async function saveElsewhere(answer) {
    const { etag } = await stored(ITEMS[0]);
    await as('alice', 'sme')
      .put(`/v1/assignments/${address}`, { approve: false, answer })
      .set('if-match', etag)
      .expect(200);
  }

  it('takes scores and a comment, and asks for a score that is required', async () => {
    const rubric = [
      { name: 'correct', kind: 'boolean', required: true, description: 'Is every claim true?' },
      { name: 'helpful', kind: 'scale', min: 1, max: 5 },
      { name: 'tone', kind: 'choice', options: ['warm', 'curt'] },
      { name: 'confidence', kind: 'scale', min: 0, max: 1 },
    ];
    await as()
      .put('/v1/datasets/faq', { rubric, overlap: { rate: 1, reviewers: 2 } })
      .expect(200);
    const { page, answer } = await openFirst();
    await answer.fill('No.');
    await field(page, 'helpful').selectOption('2');
    await field(page, 'confidence').fill('7');
    await see(page, 'Must be from 0 to 1');
    await field(page, 'confidence').fill('0.75');
    await field(page, 'Comment').fill('Couscous is wheat.');
    await button(page, 'Approve').click();
    await see(page, 'Give a score');
    await hasFocus(field(page, 'correct'));
    await audit(page, 'review-scores');

    await page.reload();
    await field(page, 'correct').selectOption('No');
    await page.keyboard.press('Control+Enter');
    await question(page, ITEMS[1]).waitFor();
    expect(await field(page, 'Comment').inputValue()).toBe('');
    const path = `/v1/ground-truths/faq/${encodeURIComponent(ITEMS[0].id)}`;
    expect((await as('alice', 'sme').get(path)).body).toMatchObject({
      assignedTo: null,
      answer: 'No.',
      unsavedAnswer: null,
      scores: { correct: false, helpful: 2, confidence: 0.75 },
      comment: 'Couscous is wheat.',
    });
  });

  it('is done by keyboard alone', async () => {
    const page = await open('/', 'alice', 'sme');
    const { keyboard } = page;
    await hasFocus(button(page, 'Start reviewing'));
    await audit(page, 'review-empty');
    await keyboard.press('Enter');
    await hasFocus(question(page, ITEMS[0]));
    for (const text of [
      'I have coeliac disease.',
      'durum wheat',
      'Check every claim',
      '0 of 3 approved',
    ])
      await see(page, text);

    await keyboard.press('?');
    await see(page.getByRole('dialog'), 'Keyboard shortcuts');
    await keyboard.press('s');
    await audit(page, 'review-help');
    await keyboard.press('Escape');
    await hasFocus(question(page, ITEMS[0]));

    await keyboard.press('e');
    await keyboard.press('Control+a');
    await keyboard.type('No, since couscous is wheat?');
    await keyboard.press('Control+Enter');
    await question(page, ITEMS[1]).waitFor();
    await hasFocus(field(page, 'Answer'));
    await see(page, '1 of 3 approved');

    await keyboard.press('Escape');
    await keyboard.press('n');
    await hasFocus(question(page, ITEMS[2]));
    await keyboard.press('s');
    await hasFocus(question(page, ITEMS[1]));
    await keyboard.press('Meta+Enter');
    await hasFocus(button(page, 'Claim more items'));
    await keyboard.press('Enter');
    await see(page, 'You have skipped the remaining items');

    expect(await Promise.all(ITEMS.map(stored))).toMatchObject([
      { status: 'approved', answer: 'No, since couscous is wheat?' },
      { status: 'approved', answer: ITEMS[1].answer },
      { status: 'skipped' },
    ]);
  });

  it('shows markup as text, links only to the web, and lets Arabic run right to left', async () => {
    const { page, answer } = await openFirst();
    await see(page, 'javascript:alert(3)');
    expect(await page.getByRole('main').getByRole('link').allInnerTexts()).toEqual([
      'https://example.com/grains',
    ]);

    await button(page, SCRIPT).click();
    expect(await question(page, ITEMS[1]).textContent()).toBe(SCRIPT);
    expect(await page.locator('main :is(script, img, b)').count()).toBe(0);

    await button(page, 'Next').click();
    await question(page, ITEMS[2]).waitFor();
    for (const text of [question(page, ITEMS[2]), answer])
      expect(await text.evaluate((element) => element.matches(':dir(rtl)'))).toBe(true);
    await audit(page, 'review-rtl');

    await confirm(page, 'Delete');
    await storedAs(ITEMS[2], { status: 'deleted' });
  });

  it('saves as one types, and keeps what could not be saved through a reload', async () => {
    const { page, answer } = await openFirst();
    await answer.fill('No, it is not.');
    await storedAs(ITEMS[0], { answer: 'No, it is not.', status: 'draft', assignedTo: 'alice' });
    await button(page, 'Changes').click();
    expect(await page.locator('del').allInnerTexts()).toEqual(['Yes']);
    await audit(page, 'review');

    await page.route('**/v1/assignments/faq/**', (route) => route.abort());
    await answer.fill('Typed in a tunnel.');
    await see(page, 'The console cannot be reached');
    await see(page, 'Not saved');
    await page.reload();
    expect(await answer.inputValue()).toBe('Typed in a tunnel.');
    await page.unrouteAll();
    await storedAs(ITEMS[0], { answer: 'Typed in a tunnel.' });
  });

  it('keeps the typed text after a 412, and shows the difference', async () => {
    const { page, answer } = await openFirst();
    await saveElsewhere('No, it is barley.');
    await answer.fill('No, it is wheat.');
    await page.keyboard.press('Control+Enter');
    await see(page, 'The stored answer changed while you were editing');
    expect([await page.locator('del').innerText(), await page.locator('ins').innerText()]).toEqual([
      'barley',
      'wheat',
    ]);
    expect(await stored(ITEMS[0])).toMatchObject({ status: 'draft', answer: 'No, it is barley.' });
    await audit(page, 'review-conflict');

    // Another tab has no copy of the text, and gets it from the service.
    const other = await open('/review', 'alice', 'sme');
    await see(other, 'The stored answer changed');
    expect(await field(other, 'Answer').inputValue()).toBe('No, it is wheat.');
    await other.close();

    await button(page, 'Keep my answer').click();
    await page.keyboard.press('Control+Enter');
    await storedAs(ITEMS[0], { status: 'approved', answer: 'No, it is wheat.' });
  });

  it('approves no answer that the reviewer has not seen', async () => {
    const { page, answer } = await openFirst();
    await saveElsewhere('Something else.');
    await button(page, 'Approve').click();
    await button(page, 'Use the stored answer').click();
    expect(await answer.inputValue()).toBe('Something else.');
    expect(await stored(ITEMS[0])).toMatchObject({ status: 'draft' });
  });

  it('sees no conflict in a new version with the same answer', async () => {
    const { page, answer } = await openFirst();
    await as().post(`/v1/assignments/${address}/assign`, { userId: 'alice' }).expect(200);
    await answer.fill('No.');
    await button(page, 'Approve').click();
    await storedAs(ITEMS[0], { status: 'approved', answer: 'No.' });
  });

  it('keeps the typed text when the claim has lapsed, and claims the item again', async () => {
    const { page, answer } = await openFirst();
    await as().put('/v1/datasets/faq', { leaseSeconds: 1 }).expect(200);
    await storedAs(ITEMS[0], { assignedTo: null });
    await as().put('/v1/datasets/faq', { leaseSeconds: 3600 }).expect(200);

    await answer.fill('No, it is.');
    await see(page, 'Your claim on this item has lapsed');
    expect([await page.locator('del').innerText(), await page.locator('ins').innerText()]).toEqual([
      'Yes',
      'No',
    ]);
    await button(page, 'Claim it again').click();
    await storedAs(ITEMS[0], { assignedTo: 'alice', answer: 'No, it is.' });
  });

  it('keeps saying why an approval failed after the text is saved', async () => {
    const { page, answer } = await openFirst();
    // No compliance service runs here to vouch for the reviewer.
    await as().put('/v1/datasets/faq', { requiredCourseId: 'allergens' }).expect(200);
    await answer.fill('No.');
    await button(page, 'Approve').click();
    await see(page.getByRole('alert'), 'cannot be checked');
    await page.getByText('Saved', { exact: true }).waitFor();
    expect(await page.getByRole('alert').count()).toBe(1);
    expect(await stored(ITEMS[0])).toMatchObject({ status: 'draft', answer: 'No.' });
  });

  it('leads back to text whose save failed on leaving', async () => {
    const { page, answer } = await openFirst();
    await page.route('**/v1/assignments/faq/**', (route) => route.abort());
    await answer.fill('Left in a hurry.');
    await button(page, SCRIPT).click();
    await see(page, 'was not saved');
    await page.unrouteAll();
    await link(page, 'Go back to your text').click();
    await storedAs(ITEMS[0], { answer: 'Left in a hurry.' });
  });

  it('says who has an item that was taken away', async () => {
    const { page, answer } = await openFirst();
    await as().post(`/v1/assignments/${address}/assign`, { userId: 'bob' }).expect(200);
    await answer.fill('Mine.');
    await see(page, 'This item is now with bob');
    expect(await answer.inputValue()).toBe('Mine.');
    await button(page, 'Move on').click();
    await question(page, ITEMS[1]).waitFor();
  });
});
