import { NOTICES, useCompliance } from '../compliance.fixtures';
import { useMailServer } from './mail.fixtures';

const mail = useMailServer();
const { service, post, get, put, act, assign, hire, complete, windows, report, standing, travel } =
  useCompliance(() => ({ SMTP_URL: mail.url }));
const notifications = async () => (await get('/notifications')).data;
const reminder = (...names) => names.map((name) => `${name}: Reminder: Fire safety`);
const overdue = (...names) => names.map((name) => `${name}: Overdue: Fire safety`);
const toBoss = (...names) => names.map((name) => `boss: Overdue for ${name}: Fire safety`);

it('plays out two years on two replicas, with each mail once and the past unchanged', async () => {
  const replica = await service.replica();
  const reports = new Map();
  const runBoth = () => Promise.all([service.runJobs(), replica.runJobs()]);
  const on = async (day, mails, deed = async () => undefined) => {
    service.clock.set(`${day}T09:00:00Z`);
    await runBoth();
    await deed();
    await runBoth();
    expect({ day, mails: mail.take() }).toEqual({ day, mails });
    for (const query of [`asOf=${day}`, `asOf=${day}&orgUnitId=er`])
      reports.set(query, await report(query));
  };
  const nurse = (id, fields = {}) => hire(id, { orgUnitId: 'er', managerId: 'boss', ...fields });
  for (const unit of ['er', 'icu'])
    await put(`/directory/org-units/${unit}`, { parentId: 'hospital' });
  await hire('boss', { orgUnitId: 'board' });
  for (const id of ['early', 'late', 'leaver', 'misser', 'mover']) await nurse(id);
  const id = await assign(NOTICES);

  await on('2026-01-20', [], () => complete('early'));
  await on('2026-02-07', reminder('late', 'leaver', 'misser', 'mover'));
  await on('2026-02-09', [], () => nurse('leaver', { active: false }));
  await on('2026-02-10', [], () => nurse('mover', { orgUnitId: 'icu' }));
  await on('2026-02-13', reminder('late', 'misser', 'mover'), () => complete('mover'));
  await on('2026-02-14', overdue('late', 'misser'), () => complete('late'));
  await on('2026-02-17', toBoss('misser'));
  await on('2026-03-01', [], async () =>
    expect((await standing('misser')).inGoodStanding).toBe(false),
  );
  await on('2026-03-02', [], () => complete('misser'));
  expect((await standing('misser')).inGoodStanding).toBe(true);
  await on('2026-06-01', [], () => nurse('joiner'));
  await on('2026-06-24', reminder('joiner'), () => complete('joiner'));
  await on('2026-11-01', [], () => put('/directory/org-units/icu', { parentId: 'er' }));

  await on('2027-01-20', [], () =>
    Promise.all(['early', 'joiner', 'misser', 'mover'].map((each) => complete(each))),
  );
  await on('2027-02-01', [], () => act(id, 'pause'));
  await on('2027-02-20', []);
  await on('2027-03-01', [], () => act(id, 'resume'));
  await on('2027-03-07', reminder('late'));
  await on('2027-03-13', reminder('late'));
  await on('2027-03-14', overdue('late'));
  await on('2027-03-17', toBoss('late'));
  await on('2028-01-14', []);

  const history = (await windows('state=open,completed,closed_missed,withdrawn')).map(
    ({ userId, occurrenceStart, state }) => `${userId} ${occurrenceStart.slice(0, 4)} ${state}`,
  );
  expect(history.filter((line) => !/2028 open|completed/.test(line))).toEqual([
    'late 2027 closed_missed',
    'leaver 2026 withdrawn',
    'misser 2026 closed_missed',
  ]);
  expect(history).toHaveLength(16);
  expect((await windows('userId=late'))[1]).toMatchObject({
    dueAt: '2027-03-14T00:00:00.000Z',
    remindersSent: 2,
    escalationLevel: 2,
  });
  expect(reports.get('asOf=2026-02-09').summary).toMatchObject({ totalWindows: 5, open: 4 });
  expect(reports.get('asOf=2026-02-17').byOrgUnit).toMatchObject([
    { orgUnitId: 'er', completed: 2, overdue: 1, complianceRate: 2 / 3 },
    { orgUnitId: 'icu', completed: 1, complianceRate: 1 },
  ]);
  expect(reports.get('asOf=2027-02-20').summary).toMatchObject({ open: 1, overdue: 0 });
  expect(reports.get('asOf=2028-01-14&orgUnitId=er').summary).toMatchObject({
    totalWindows: 10,
    completed: 8,
    closed_missed: 2,
    complianceRate: 0.8,
  });
  for (const [query, first] of reports) {
    // Keeps under the report's rate limit.
    service.clock.advance({ seconds: 10 });
    expect(await report(query)).toEqual(first);
  }
  await replica.stop();
});

describe('a mail', () => {
  it("is in the person's language, with the last day and the course", async () => {
    await put('/courses/fire', { url: 'https://example.com/fire' });
    await hire('ann', { attributes: { Language: 'de-AT' } });
    await assign({ ...NOTICES, timeZone: 'Europe/Berlin' });
    await travel('2026-02-07');
    expect(mail.received).toMatchObject([
      {
        subject: 'Erinnerung: Brandschutz',
        text: expect.stringMatching(
          /bis zum 13\. Februar 2026 ab\.[^]*https:\/\/example.com\/fire/,
        ),
      },
    ]);
  });

  it('keeps a name and a title as text', async () => {
    await hire('ann', { name: 'Ann" <other@example.com>,\r\nBcc: other@example.com' });
    await assign({ ...NOTICES, title: '{date} $&\r\nX-Added: 1' });
    await travel('2026-02-07');
    expect([...mail.received[0].headers.keys()].join()).not.toMatch(/bcc|x-added/);
    expect(mail.take()).toEqual(['ann: Reminder: {date} $& X-Added: 1']);
  });

  it('is only the latest reminder after downtime, and none for someone under way', async () => {
    for (const id of ['ann', 'bob']) await hire(id);
    await assign({ reminderPolicy: { ...NOTICES.reminderPolicy, suppressIfInProgress: true } });
    await post('/course-starts', { userId: 'bob', courseId: 'fire' }).expect(201);
    await travel('2026-02-13');
    expect(mail.take()).toEqual(reminder('ann'));
  });

  it('waits for the server, and is checked again before it goes', async () => {
    for (const id of ['ann', 'finisher', 'leaver']) await hire(id);
    await assign(NOTICES);
    mail.refuse(421, 'connect');
    await travel('2026-02-07');
    await travel('2026-02-13');
    expect((await notifications()).filter(({ attempts }) => attempts > 0)).toContainEqual(
      expect.objectContaining({ status: 'pending', reason: expect.stringContaining('421') }),
    );
    await complete('finisher');
    await hire('leaver', { active: false });

    mail.refusal = undefined;
    await travel('2026-02-13T10:00:00Z');
    expect(mail.take()).toEqual(reminder('ann'));
    expect((await notifications()).map(({ status }) => status).sort()).toEqual([
      ...Array(5).fill('cancelled'),
      'sent',
    ]);
  });

  it('is not slowed down by recipients who are put off', async () => {
    for (const id of ['ann', 'bob', 'cem', 'dee']) await hire(id);
    await assign(NOTICES);
    mail.refuse(452);
    await travel('2026-02-07');
    expect(await notifications()).toMatchObject(Array(4).fill({ status: 'pending', attempts: 1 }));
  });

  it('about a miss stops once it is made up, or the person has moved on', async () => {
    await hire('boss', { orgUnitId: 'board' });
    for (const id of ['ann', 'finisher', 'mover']) await hire(id, { managerId: 'boss' });
    await assign({ escalation: NOTICES.escalation, gracePeriod: 'P0D' });
    await travel('2026-02-14');
    expect(mail.take()).toEqual(overdue('ann', 'finisher', 'mover'));
    await complete('finisher');
    await hire('mover', { managerId: 'boss', orgUnitId: 'board' });
    await travel('2026-02-17');
    expect(mail.take()).toEqual(toBoss('ann'));
  });

  it('fails for good, with the reason, if there is nobody to take it', async () => {
    await hire('ann');
    await hire('bob', { email: null });
    await assign({ escalation: NOTICES.escalation });
    mail.refuse(550);
    await travel('2026-02-18');
    expect(
      (await notifications()).map(({ status, reason }) => `${status}: ${reason}`).sort(),
    ).toEqual(
      [/550/, /no active manager/, /no active manager/, /no email address/].map((reason) =>
        expect.stringMatching(`^failed: .*${reason.source}`),
      ),
    );
  });

  it('is listed all the same without a mail server', async () => {
    const unset = await service.replica({ SMTP_URL: '' });
    await hire('ann');
    await assign(NOTICES);
    service.clock.set('2026-02-07T09:00:00Z');
    await unset.runJobs();
    expect(await notifications()).toMatchObject([
      { status: 'recorded', recipientId: 'ann', subject: 'Reminder: Fire safety' },
    ]);
    await unset.stop();
  });
});
