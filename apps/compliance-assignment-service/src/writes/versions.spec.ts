import { TOPICS } from '@assay/events';
import { useProbe } from '@assay/testing';
import { API, NOTICES, problem, useCompliance } from '../compliance.fixtures';

const { service, admin, post, get, put, create, assign, hire, upload, windows, travel } =
  useCompliance();
const probe = useProbe(service);
const mismatch = problem('assignment/version-mismatch');

async function etagAt(path) {
  const { body, headers } = await admin()
    .get(API + path)
    .expect(200);
  expect(body.etag).toBe(headers.etag);
  return body.etag;
}

describe.each([
  ['/directory/users', { attributes: { b: 1.5, a: [] } }, { attributes: { b: 2 } }],
  ['/directory/org-units', { parentId: 'a' }, { parentId: 'b' }],
  ['/directory/groups', { members: ['ann', 'ｚ', '😀'] }, { members: ['bob'] }],
  ['/directory/groups', { rule: { role: 'nurse' } }, { rule: { role: 'porter' } }],
  ['/courses', { title: { en: 'Fire' }, versions: ['v1'] }, { versions: ['v2'] }],
])('%s with %j', (list, first, second) => {
  const path = `${list}/one`;
  const save = (body, headers) =>
    admin()
      .put(API + path, body)
      .set(headers);

  it('refuses the second of two editors from one version', async () => {
    const { etag } = await put(path, {});
    const saved = await save(first, { 'if-match': etag }).expect(200);
    const refused = await save(second, { 'if-match': etag }).expect(409);
    expect(refused.body).toMatchObject(mismatch);
    expect(await get(path)).toMatchObject(first);
    expect([saved.headers.etag, refused.headers.etag]).toEqual(Array(2).fill(await etagAt(path)));
    await save(second, { 'if-match': saved.body.etag }).expect(200);
  });

  it('is created only once with If-None-Match, and never with If-Match', async () => {
    await save(first, { 'if-match': '"gone"' }).expect(409);
    const both = await Promise.all(
      [first, second].map((body) => save(body, { 'if-none-match': '*' })),
    );
    expect(both.map(({ status }) => status).sort()).toEqual([200, 409]);
    // The list of groups has no members, and so no ETags.
    const listed = list.endsWith('groups') ? undefined : await etagAt(path);
    expect((await get(list)).data.map(({ etag }) => etag)).toEqual([listed]);
  });
});

it("a person's ETag changes with an import", async () => {
  const { etag } = await hire('ann');
  await upload('/directory/import', 'id,role\nann,nurse').expect(200);
  await admin().put(`${API}/directory/users/ann`, {}).set('if-match', etag).expect(409);
});

it("a rule group's ETag stays as its members come and go", async () => {
  const { etag } = await put('/directory/groups/nurses', { rule: { role: 'nurse' } });
  await hire('ann', { attributes: { role: 'nurse' } });
  expect(await get('/directory/groups/nurses')).toMatchObject({ memberCount: 1, etag });
});

it("an assignment's ETag is its version", async () => {
  const { id, etag } = await create();
  const [listed] = (await get('/assignments')).data;
  expect([etag, listed.etag, await etagAt(`/assignments/${id}`)]).toEqual(Array(3).fill('"1"'));
});

describe("a window's ETag", () => {
  it('stays as time passes and mail goes out', async () => {
    await hire('ann');
    await assign(NOTICES);
    const [{ id, etag }] = await windows();
    for (const day of ['2026-02-07', '2026-02-15', '2026-03-01']) await travel(day);
    expect(await windows()).toMatchObject([
      { state: 'closed_missed', remindersSent: 2, escalationLevel: 2, etag },
    ]);
    expect(await etagAt(`/windows/${id}`)).toBe(etag);
  });

  it('refuses the second of two editors from one version', async () => {
    await hire('ann');
    await assign();
    const [{ id, etag }] = await windows();
    const change = (action, from, fields = {}) =>
      post(`/windows/${id}/${action}`, { reason: 'Ill', ...fields }).set('if-match', from);
    const { body: extended } = await change('extend', etag, { lastDay: '2026-03-31' }).expect(200);
    await change('extend', etag, { lastDay: '2026-04-30' }).expect(409);
    expect((await change('exempt', etag).expect(409)).body).toMatchObject(mismatch);
    expect(await windows()).toEqual([extended]);
    expect((await change('exempt', extended.etag).expect(200)).body.etag).not.toBe(extended.etag);
  });
});

it('no ETag is in the audit trail or in an event', async () => {
  for (const path of ['/directory/org-units/a', '/directory/groups/g', '/directory/users/u'])
    for (const name of ['One', 'Two']) await put(path, { name });
  for (const title of ['One', 'Two']) await put('/courses/fire', { title });
  await hire('ann');
  await assign();
  const [{ id }] = await windows();
  await post(`/windows/${id}/extend`, { reason: 'Ill', lastDay: '2026-03-31' }).expect(200);
  const { data: trail } = await get('/audit');
  expect(JSON.stringify([trail, await probe.heard(TOPICS.compliance)])).not.toMatch(/etag/i);
  const edits = trail.filter(({ action }) => action.endsWith('.saved'));
  expect(JSON.stringify(edits)).not.toMatch(/tenantId/);
});
