import { randomUUID } from 'node:crypto';
import { eventually } from '@assay/testing';
import { audit } from './accessibility.fixtures';
import {
  button,
  cellsOf,
  confirm,
  describedAs,
  describeInBrowser,
  download,
  field,
  hasFocus,
  link,
  pick,
  row,
  see,
  submitDialog,
  tab,
  upload,
  useConsole,
} from './console.fixtures';

const STAFF = [
  { id: 'mia', name: 'Ward manager', orgUnitId: 'er' },
  { id: 'noor', name: 'First nurse', orgUnitId: 'er', managerId: 'mia' },
  { id: 'otto', name: 'Second nurse', orgUnitId: 'icu' },
];

describeInBrowser('the compliance pages', () => {
  const { api, open } = useConsole('compliance');
  const asStaff = (path) => open(path, 'cora', 'compliance_admin');
  const send = async (method, path, body?) => {
    const response = await api('compliance')
      .request(method, `/api/v1${path}`, body)
      .set('idempotency-key', randomUUID());
    expect(response.ok || response.body).toBe(true);
    return response.body;
  };

  async function hospital() {
    await send('post', '/directory/import', STAFF);
    await send('put', '/directory/org-units/er', { name: 'Emergency' });
    await send('put', '/courses/fire', {
      title: { en: 'Fire course' },
      url: 'https://example.com/fire',
    });
  }

  /** Everyone had until the end of January 2020, and Noor was in time. */
  async function assign(more = {}) {
    await hospital();
    await send('post', '/completions', {
      userId: 'noor',
      courseId: 'fire',
      completedAt: '2020-01-10T10:00:00Z',
    });
    const targets = STAFF.map(({ id }) => ({ kind: 'user', userId: id }));
    const terms = {
      title: { en: 'Fire safety' },
      courseId: 'fire',
      targets,
      startDate: '2020-01-01',
      dueOffset: 'P31D',
    };
    const { id } = await send('post', '/assignments', { ...terms, ...more });
    await send('post', `/assignments/${id}/activate`);
    await eventually(async () => expect((await send('get', '/windows')).data).toHaveLength(3));
  }

  it('take an HR export once its faults are corrected', async () => {
    const page = await asStaff('/directory');
    await see(page, 'No people yet');
    await link(page, 'Upload a file').click();
    await upload(page, 'staff.csv', 'id,name,active,Job\n007,A nurse,perhaps,nurse\n');
    await see(page, 'perhaps');
    expect(await button(page, 'Import').isDisabled()).toBe(true);
    await audit(page, 'directory-upload');
    await upload(
      page,
      'staff.csv',
      'id,name,active,job\n007,A nurse,yes,nurse\n008,A porter,yes,porter\n',
    );
    await button(page, 'Import').click();
    await see(page, 'Imported 2 rows');

    await tab(page, 'Completions').click();
    await upload(page, 'done.csv', 'userId,courseId,completedAt\n007,fire,03/04/2020\n');
    await field(page, 'Dates').selectOption('Day first');
    await button(page, 'Import').click();
    await see(page, 'Imported 1 row');
    expect((await send('get', '/completions')).data[0].completedAt).toBe(
      '2020-04-02T22:00:00.000Z',
    );

    await link(page, 'Directory').click();
    await tab(page, 'Groups').click();
    await button(page, 'New group').click();
    await field(page, 'Id').fill('nurses');
    await field(page, 'Name').fill('Nurses');
    await field(page, 'Defined by').selectOption('rule');
    await field(page, 'Rule').fill('{ "job": "nurse" }');
    await audit(page, 'directory-group');
    await submitDialog(page, 'Save');
    await tab(page, 'People').click();
    await row(page, 'A porter').waitFor();
    await audit(page, 'directory');
    await pick(field(page, 'Group'), 'Nurses');
    await row(page, 'A porter').waitFor({ state: 'detached' });
    await row(page, 'A nurse').waitFor();
  });

  it('add an org unit, and let no new one replace it', async () => {
    await hospital();
    const page = await asStaff('/directory?tab=org-units');
    await button(page, 'New org unit').click();
    await field(page, 'Id').fill('icu');
    await field(page, 'Name').fill('Intensive care');
    await pick(field(page, 'Part of'), 'Emergency');
    await submitDialog(page, 'Save');
    await see(row(page, 'Intensive care'), 'Emergency');
    await audit(page, 'directory-org-units');

    await button(page, 'New org unit').click();
    await field(page, 'Id').fill('er');
    await field(page, 'Name').fill('Endoscopy');
    await button(page, 'Save').click();
    await describedAs(field(page, 'Id'), /Another org unit has this id/);
  });

  it('refuse a new course whose id was taken while its form was open', async () => {
    const page = await asStaff('/directory?tab=courses');
    await button(page, 'New course').click();
    await field(page, 'Id').fill('fire');
    await field(page, 'Title').fill('Fire drill');
    await hospital();
    await button(page, 'Save').click();
    await describedAs(field(page, 'Id'), /Another course has this id/);
    await hasFocus(field(page, 'Id'));
    await see(page, 'Fire course');
    await audit(page, 'course-taken');

    await field(page, 'Id').fill('drill');
    await submitDialog(page, 'Save');
    expect((await send('get', '/courses')).data).toMatchObject([
      { id: 'drill', title: { en: 'Fire drill' } },
      { id: 'fire', title: { en: 'Fire course' } },
    ]);
  });

  it("keep a colleague's change to a group, whether its editor cancels or saves anyway", async () => {
    const staff = (...members) =>
      send('put', '/directory/groups/night', { name: 'Night', members });
    await hospital();
    await staff('mia');
    const page = await asStaff('/directory?tab=groups');
    await button(page, 'Edit').click();
    await field(page, 'Name').fill('Night shift');
    await staff('noor');
    await button(page, 'Save').click();
    await see(page.getByRole('alert'), 'Someone else has changed this group');
    await audit(page, 'group-conflict');
    await submitDialog(page, 'Cancel');

    await button(page, 'Edit').click();
    expect(await field(page, 'Members').inputValue()).toBe('noor');
    await field(page, 'Name').fill('Night shift');
    await staff('noor', 'otto');
    await button(page, 'Save').click();
    await submitDialog(page, 'Save anyway');
    expect(await send('get', '/directory/groups/night')).toMatchObject({
      name: 'Night shift',
      members: ['noor', 'otto'],
    });
  });

  it('build a schedule with no rule typed, preview it, and run the assignment', async () => {
    await hospital();
    const page = await asStaff('/assignments/~new');
    await field(page, 'Title').fill('Hand hygiene');
    await button(page, 'New course').click();
    await field(page, 'Id').fill('hands');
    await field(page.getByRole('dialog'), 'Title').fill('Clean hands');
    await submitDialog(page, 'Save');
    await pick(field(page, 'Org unit'), 'Emergency');

    await field(page, 'Starts').fill('2150-01-01');
    expect(await field(page, 'Catch up').isChecked()).toBe(false);
    await field(page, 'Starts').fill('2020-01-31');
    expect(await field(page, 'Catch up').isChecked()).toBe(true);
    await field(page, 'Repeats').selectOption('Monthly');
    await field(page, 'Ends').selectOption('On a date');
    await field(page, 'Last possible start').fill('2150-12-31');
    await field(page, 'Time to finish').fill('10');
    await eventually(async () =>
      expect(await cellsOf(row(page, 'Feb 29, 2020'))).toEqual([
        'Feb 29, 2020',
        'Mar 9, 2020',
        'Mar 16, 2020',
      ]),
    );
    await audit(page, 'assignment-form');

    await field(page, 'Grace').fill('9999');
    await button(page, 'Save draft').click();
    await describedAs(field(page, 'Grace'), /at most 10 years/);
    await field(page, 'Grace').fill('7');
    await button(page, 'Save draft').click();
    await link(page, 'Edit').click();
    expect(await field(page, 'Repeats').inputValue()).toBe('MONTHLY');
    await field(page, 'On').selectOption('the last Friday');
    await button(page, 'Save draft').click();
    await see(
      page.getByRole('region', { name: 'Terms' }),
      'Every month on the last Friday, until Dec 31, 2150',
    );

    await confirm(page, 'Activate');
    await button(page, 'Pause').waitFor();
    await button(page, 'Change').click();
    await button(page, 'Add to the audience').click();
    await field(page, 'Kind').last().selectOption('Person');
    await pick(field(page.getByRole('dialog'), 'Person'), 'Second nurse');
    await submitDialog(page, 'Save');
    await row(page, 'Second nurse').first().waitFor();
    await audit(page, 'assignment');
    for (const transition of ['Pause', 'Resume', 'Archive']) await confirm(page, transition);
    expect((await send('get', '/assignments')).data).toMatchObject([
      {
        state: 'archived',
        courseId: 'hands',
        rrule: 'FREQ=MONTHLY;BYDAY=-1FR;UNTIL=21501231',
        catchUp: true,
        dueOffset: 'P10D',
        timeZone: 'Europe/Berlin',
      },
    ]);
  });

  it('suggest an assignment that saves as it is', async () => {
    await hospital();
    await send('post', '/completions', {
      userId: 'noor',
      courseId: 'fire',
      completedAt: '2020-01-10T10:00:00Z',
    });
    const page = await asStaff('/assignments');
    await button(page, 'Suggest').click();
    await pick(field(page, 'Org unit'), 'Emergency');
    await submitDialog(page, 'Suggest');
    await see(page, 'have not completed "Fire course"');
    expect(await field(page, 'Repeats').inputValue()).toBe('YEARLY');
    expect((await send('get', '/assignments')).data).toEqual([]);

    await button(page, 'Save draft').click();
    await see(page, '2 reminders, 2 escalations');
    await link(page, 'Assignments').click();
    await see(row(page, 'Fire course'), 'Every year');
    await audit(page, 'assignments');
  });

  it('report by org unit, as of a date, and as CSV', async () => {
    await assign();
    const page = await open('/report', 'audrey', 'auditor');
    await row(page, 'Emergency').waitFor();
    expect(await cellsOf(row(page, 'Emergency'))).toEqual([
      'Emergency',
      '50%',
      '1',
      '0',
      '0',
      '1',
      '0',
    ]);
    await audit(page, 'report');
    await pick(field(page, 'Org unit'), 'Emergency');
    await row(page, 'icu').waitFor({ state: 'detached' });
    const { name, text } = await download(button(page, 'Download CSV'));
    expect([name.endsWith('.csv'), text.includes('noor'), text.includes('otto')]).toEqual([
      true,
      true,
      false,
    ]);
    await field(page, 'As of.*').fill('2019-12-31');
    await see(page, 'Nothing to report');

    await link(page, 'Windows').click();
    await row(page, 'Ward manager').waitFor();
    expect(await button(page, 'Exempt').count()).toBe(0);
  });

  it('extend, exempt and complete windows', async () => {
    await assign({ catchUp: true, startDate: '2021-01-01' });
    const page = await asStaff('/windows');
    await button(row(page, 'Ward manager'), 'Extend').click();
    await field(page, 'Reason').fill('On leave');
    await field(page, 'New last day').fill('2020-01-01');
    await button(page.getByRole('dialog'), 'Extend').click();
    await see(page.getByRole('dialog').getByRole('alert'), 'Last day: must be after');
    await audit(page, 'window-extend');
    const nextYear = Number((await send('get', '/windows')).data[0].lastDay.slice(0, 4)) + 1;
    await field(page, 'New last day').fill(`${nextYear}-06-30`);
    await submitDialog(page, 'Extend');
    await see(row(page, 'Ward manager'), `Jun 30, ${nextYear}`);

    await button(row(page, 'Second nurse'), 'Exempt').click();
    await field(page, 'Reason').fill('Trained elsewhere');
    await submitDialog(page, 'Exempt');
    await button(row(page, 'First nurse'), 'Complete').click();
    await submitDialog(page, 'Record');
    await see(row(page, 'First nurse'), 'Completed');
    expect((await cellsOf(row(page, 'Second nurse')))[2]).toBe('Exempt');
    await audit(page, 'windows');
  });

  it('show a learner their own training, and a manager their team', async () => {
    await assign();
    const learner = await open('/', 'noor', 'learner');
    await see(learner, 'You have no training to do');
    expect(await learner.getByRole('tab').allInnerTexts()).toEqual(['To do', 'Done']);
    await tab(learner, 'Done').click();
    await see(learner, 'Completed on Jan 10, 2020');

    const manager = await open('/', 'mia', 'manager');
    await see(manager, 'Was due by Jan 31, 2020');
    expect(await link(manager, 'Open the course').getAttribute('href')).toBe(
      'https://example.com/fire',
    );
    await audit(manager, 'training');
    await tab(manager, 'My team').click();
    await row(manager, 'First nurse').waitFor();
    expect(await row(manager, 'Second nurse').count()).toBe(0);
    await audit(manager, 'training-team');

    await send('post', '/completions', {
      userId: 'mia',
      courseId: 'fire',
      completedAt: '2020-06-01T10:00:00Z',
    });
    await tab(manager, 'To do').click();
    await see(manager, 'You have no training to do');
    await tab(manager, 'Done').click();
    await see(manager, 'has been made up for since');
  });
});
