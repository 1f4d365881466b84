import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { API, useCompliance } from '../compliance.fixtures';

const { service, admin, get, put, assign, hire, complete, states, report, upload, travel } =
  useCompliance();
const users = async (query = '') => (await get(`/directory/users?${query}`)).data;
const importStaff = async (file, query = '') =>
  (await upload(`/directory/import?${query}`, file).expect(200)).body;

const CLEAN = `id,name,email,managerId,orgUnitId,active,role,hours
007,"Müller, Test",007@example.com,900719925474099301,hospital,true,nurse,"37,5"
900719925474099301,=1+1,lead@example.com,,hospital,true,lead,40
x,Zoé Test,,,,false,nurse,
`;
const FROM_EXCEL = Buffer.from(
  [
    'Personalliste;;;;;;;',
    ';;;;;;;',
    'ID;Name;E-Mail;Manager ID;Org Unit ID;Active;role;hours',
    '007;Müller, Test;007@example.com;900719925474099301;hospital;WAHR;nurse ;37,5',
    '900719925474099301;=1+1;lead@example.com;;hospital;WAHR;lead;40',
    'x;Zoé Test;;;;FALSCH;nurse;',
    ';;;;;;;',
  ].join('\r\n'),
  'latin1',
);

describe('an HR export', () => {
  it('reads the same from a European Excel as from a clean file', async () => {
    expect(await importStaff(FROM_EXCEL)).toMatchObject({
      created: 3,
      attributes: ['role', 'hours'],
      warnings: [
        expect.stringMatching(/Windows-1252/),
        'Org units that are not defined (1): hospital',
      ],
    });
    expect((await users())[0]).toEqual({
      id: '007',
      name: 'Müller, Test',
      email: '007@example.com',
      managerId: '900719925474099301',
      orgUnitId: 'hospital',
      active: true,
      attributes: { role: 'nurse', hours: '37,5' },
      etag: expect.any(String),
    });
    expect(await importStaff(CLEAN)).toMatchObject({ created: 0, updated: 0, unchanged: 3 });
  });

  it('changes the columns that it has, and keeps the spelling that rules use', async () => {
    await put('/directory/groups/nurses', { rule: { role: 'nurse' } });
    await importStaff(CLEAN);
    expect(
      await importStaff('id,ROLE,managerId\n007,,nobody\n900719925474099301,nurse,'),
    ).toMatchObject({
      updated: 2,
      warnings: expect.arrayContaining([expect.stringMatching(/Managers .*: nobody$/)]),
    });
    expect((await users('search=MÜLLER')).map(({ attributes }) => attributes)).toEqual([
      { hours: '37,5' },
    ]);
    expect(await users('groupId=nurses&active=true')).toMatchObject([{ name: '=1+1' }]);
  });

  it('makes leavers of those that it lacks only when asked, and a dry run stores nothing', async () => {
    await importStaff(CLEAN);
    const query = 'deactivateMissing=true';
    const rehearsed = await importStaff('id\n007\nnew', `${query}&dryRun=true`);
    expect(await users('active=true')).toMatchObject([{ id: '007' }, { name: '=1+1' }]);
    expect(await importStaff('id\n007\nnew', query)).toEqual({ ...rehearsed, dryRun: false });
    expect(rehearsed).toMatchObject({ created: 1, deactivated: 1 });
    expect(await users('active=true')).toMatchObject([{ id: '007' }, { id: 'new' }]);
  });

  it.each([
    ['id,email\na,a@example.com\nb,"b@example.com, c@example.com"', /Row 3, column "email"/],
    ['id,name\na,One\na,Two', /Row 3, column "id": "a" is in an earlier row/],
    ['id;name\na;One\n9,00719E+17;Two', /Row 3.*cut short/],
    ['id,active\na,true\nb,perhaps', /Row 3, column "active"/],
    ['name,email\nOne,a@example.com', /no column "id"/],
    ['id,name\n', /no rows/],
    ['', /empty/],
  ])('such as %j is refused whole', async (file, detail) => {
    expect((await upload('/directory/import', file).expect(400)).body.detail).toMatch(detail);
    expect(await users()).toEqual([]);
  });

  it('is refused with more than half a million rows', async () => {
    const { body } = await upload('/directory/import', `id\n${'a\n'.repeat(500_001)}`).expect(400);
    expect(body.detail).toBe('The file has more than 500000 rows: split it');
  });

  it('lists its faults in a dry run, which needs no key', async () => {
    const { body } = await admin()
      .post(`${API}/directory/import?dryRun=true`)
      .type('text/csv')
      .send('id,email\na,nonsense\nb,')
      .expect(200);
    expect(body).toMatchObject({ created: 1, rejected: 1, errors: [{ row: 2 }] });
  });

  it('is refused inside a form', async () => {
    await admin()
      .post(`${API}/directory/import?dryRun=true`)
      .attach('file', Buffer.from(CLEAN), 'staff.csv')
      .expect(415);
  });

  it('gets its refusal to a client that reads only after sending it all', async () => {
    const file = gzipSync(Buffer.alloc(24_000_000, 'a'), { level: 0 });
    const socket = connect(Number(new URL(service.url).port), '127.0.0.1');
    const head = [
      `POST ${API}/directory/import HTTP/1.1`,
      'Host: localhost',
      `Authorization: Bearer ${admin().token}`,
      `X-Tenant-Id: ${service.tenant}`,
      'Content-Type: text/csv',
      'Content-Encoding: gzip',
      `Content-Length: ${file.length}`,
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n`);
    await new Promise((sent) => socket.write(file, sent));
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 400 [^]*Idempotency-Key/);
    socket.destroy();
  });

  it('is known by its bytes to its Idempotency-Key', async () => {
    const first = await upload('/directory/import', CLEAN, 'key').expect(200);
    await upload('/directory/import', CLEAN, 'key').expect(200, first.body);
    await upload('/directory/import', 'id\nother', 'key').expect(422);
  });
});

describe('the directory', () => {
  it.each([
    ['org-units/a', { parentId: 'b' }, /cycle/],
    ['org-units/c', { parentId: 'c' }, /cycle/],
    ['groups/g', { members: ['a'], rule: {} }, /together with members/],
    ['groups/g', { rule: { role: { $like: 'n' } } }, /not a known operator/],
    ['users/u', { email: 'a@example.com\r\nBcc: b@example.com' }, /one email address/],
  ])('refuses %s with %j', async (path, body, detail) => {
    await put('/directory/org-units/b', { parentId: 'a' });
    expect((await admin().put(`${API}/directory/${path}`, body).expect(400)).body.detail).toMatch(
      detail,
    );
  });

  it('reads back what was put', async () => {
    for (const [list, body] of [
      ['/directory/org-units', { name: 'Ward', parentId: 'hospital' }],
      ['/directory/groups', { name: 'Nurses', rule: { role: { $in: ['nurse'] } } }],
      ['/courses', { title: { en: 'Fire' }, versions: ['v1'] }],
    ]) {
      const saved = await put(`${list}/one`, body);
      expect(await get(`${list}/one`)).toEqual(saved);
      expect((await get(list)).data).toMatchObject([{ id: 'one', ...body }]);
    }
  });
});

describe('a file of completions', () => {
  it('is read in its zone and its order of dates, once', async () => {
    await hire('ann');
    await assign();
    await travel('2026-05-01');
    const file = 'User ID;Completed At\nann;03/02/2026 10:00\nstranger;04/02/2026';
    const path = '/completions/import?courseId=fire&timeZone=Europe/Berlin';
    expect((await upload(path, file).expect(400)).body.detail).toMatch(/Row 2.*dateOrder/);
    expect((await upload(`${path}&dateOrder=dmy`, file).expect(200)).body).toMatchObject({
      created: 2,
      warnings: [expect.stringMatching(/stranger$/)],
    });
    expect((await upload(`${path}&dateOrder=dmy`, file)).body).toMatchObject({
      created: 0,
      unchanged: 2,
    });
    expect((await get('/completions?userId=ann')).data).toMatchObject([
      { completedAt: '2026-02-03T09:00:00.000Z' },
    ]);
    expect(await states('ann')).toEqual(['completed']);
    const misspelt = await upload(
      '/completions/import',
      'userId,courseId,completedAt\nann,Fire,2026-02-01',
    );
    expect(misspelt.body.warnings).toEqual([expect.stringMatching(/neither defined.*: Fire$/)]);
    expect((await report('asOf=2026-02-04')).summary.completed).toBe(1);
  });
});

describe('the report as CSV', () => {
  const download = async (query) => {
    const { text } = await admin()
      .get((await report(query))._links.csv.href)
      .expect('content-type', 'text/csv; charset=utf-8')
      .expect(200);
    return parse(text, { bom: true, columns: true });
  };

  it('shows the moment asked for, and keeps a name such as =1+1 as text', async () => {
    await importStaff(CLEAN);
    await assign();
    await travel('2026-02-16');
    await complete('007');
    expect(await download('asOf=2026-02-15&orgUnitId=hospital')).toMatchObject([
      {
        userId: '007',
        name: 'Müller, Test',
        state: 'overdue',
        lastDay: '2026-02-13',
        completedAt: '',
      },
      { name: "'=1+1" },
    ]);
    expect((await download(''))[0]).toMatchObject({
      state: 'completed',
      completedAt: '2026-02-16T09:00:00.000Z',
    });
    expect(await download('orgUnitId=elsewhere')).toEqual([]);
  });

  it('has each window once, however many reads it takes', async () => {
    const lines = Array.from({ length: 2500 }, (_, n) => `u${n},hospital`);
    await importStaff(['id,orgUnitId', ...lines].join('\n'));
    await assign({ startDate: '2026-02-01', rrule: 'FREQ=WEEKLY;COUNT=2' });
    const rows = await download('asOf=2026-02-10');
    expect([rows.length, new Set(rows.map(({ windowId }) => windowId)).size]).toEqual([5000, 5000]);
    await service
      .as('auditor')
      .get(`${API}/assignments/compliance-report?asOf=2026-02-30`)
      .expect(400);
  });
});
