import { API, NOTICES, problem, useCompliance } from '../compliance.fixtures';

const { service, get, put, assign, hire, travel } = useCompliance();
const ask = (path, subject = 'boss', role = 'manager') =>
  service.as(role, { subject }).get(API + path);
const listed = async (...question) => (await ask(...question).expect(200)).body.data;
const ids = async (...question) => (await listed(...question)).map(({ id }) => id);

beforeEach(async () => {
  await hire('chief', { orgUnitId: 'board' });
  await hire('boss', { managerId: 'chief' });
  await hire('ann', { managerId: 'boss', attributes: { health: 'pregnant', language: 'de' } });
  await hire('bob', { managerId: 'chief', orgUnitId: 'board' });
});

describe('a manager', () => {
  it('is refused a group with a rule, whoever matches it', async () => {
    for (const health of ['pregnant', 'well']) {
      await put('/directory/groups/g', { rule: { health } });
      const { body } = await ask('/directory/users?groupId=g').expect(403);
      expect(body).toMatchObject(problem('common/forbidden', /has a rule/));
      expect(await ids('/directory/users?groupId=g', 'boss', ['manager', 'auditor'])).toEqual(
        health === 'well' ? [] : ['ann'],
      );
    }
  });

  it('sees their own line in a group whose members are listed', async () => {
    await put('/directory/groups/g', { members: ['ann', 'bob'] });
    expect(await ids('/directory/users?groupId=g')).toEqual(['ann']);
  });

  it('gets the same answers, ETags included, whatever the attributes are', async () => {
    const answers = async () => {
      const { body, headers } = await ask('/directory/users/ann').expect(200);
      const lists = ['', '?search=pregnant'].map((query) => listed(`/directory/users${query}`));
      return [body, headers.etag, ...(await Promise.all(lists))];
    };
    const before = await answers();
    await hire('ann', { managerId: 'boss' });
    expect(await answers()).toEqual(before);
  });

  it('cannot tell someone outside their line from someone who does not exist', async () => {
    await assign({ ...NOTICES, targets: [{ kind: 'user', userId: 'bob' }] });
    await travel('2026-02-07');
    for (const path of [
      '/directory/users/WHO',
      '/directory/users?search=WHO',
      '/directory/users?managerId=WHO',
      '/users/WHO/windows',
      '/users/WHO/standing?courseId=fire',
      '/windows?userId=WHO',
      '/notifications?userId=WHO',
    ]) {
      const about = async (id) => {
        const { status, body } = await ask(path.replace('WHO', id));
        return [path, status, body.detail, body.data];
      };
      expect(await about('bob')).toEqual(await about('nobody'));
    }
  });
});

describe('a notification', () => {
  beforeEach(async () => {
    await assign({ escalation: NOTICES.escalation });
    await travel('2026-02-18');
  });
  const find = (all, userId, audience) =>
    all.find((each) => each.userId === userId && each.audience === audience);

  it("does not show a manager the subject that is in another person's language", async () => {
    const seen = await listed('/notifications');
    expect(find(seen, 'ann', 'user')).toMatchObject({ address: 'ann@example.com', subject: null });
    expect(find(seen, 'ann', 'manager').subject).toBe('Overdue for ann: Fire safety');
    expect(find((await get('/notifications')).data, 'ann', 'user').subject).toMatch(/Brandschutz/);
  });

  it('says nothing of a recipient whom the caller may not see', async () => {
    const hidden = {
      status: 'recorded',
      recipientId: null,
      address: null,
      subject: null,
      reason: null,
    };
    expect(find(await listed('/notifications'), 'boss', 'manager')).toMatchObject(hidden);
    const own = await listed('/notifications', 'ann', 'learner');
    expect(find(own, 'ann', 'manager')).toMatchObject(hidden);
    expect(find(own, 'ann', 'user').subject).toMatch(/Brandschutz/);
  });
});
