import { createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { assay } from '../cli.fixtures';

describe.each([
  ['assignment', 'assignment-service', '/api/v1/experiments'],
  ['ground-truth', 'ground-truth-service', '/v1/datasets'],
])('assay keys --service %s', (name, app, route) => {
  let service, url;
  beforeAll(async () => {
    service = spawnService(app, { DATABASE_URL: await createDatabase() });
    url = await service.listening;
  });
  afterAll(() => service.stop());

  const keys = (...args) =>
    assay(['keys', ...args, '--service', name, '--url', url], { JWT_SECRET: TEST_SECRET });
  const statusWith = async (key) =>
    (await fetch(url + route, { headers: { authorization: `Bearer ${key}` } })).status;

  it('makes a key that works until it is revoked, and shows it once', async () => {
    const made = await keys('create', 'nightly job', '--roles', 'admin', '--expires-in', '1d');
    const key = made.stdout.trim();
    expect(await statusWith(key)).toBe(200);

    const [listed] = JSON.parse((await keys('list', '--json')).stdout);
    expect(listed).toMatchObject({ name: 'nightly job', createdBy: 'assay-cli', revokedAt: null });
    expect(Date.parse(listed.expiresAt)).toBeGreaterThan(Date.parse(listed.createdAt));
    expect(made.stderr).toContain(listed.id);

    const pasted = await keys('revoke', key);
    expect(pasted).toEqual({
      code: 1,
      stdout: '',
      stderr: "assay: Give the key's id, from `assay keys list`.\n",
    });

    expect((await keys('revoke', listed.id)).code).toBe(0);
    expect(await statusWith(key)).toBe(401);
    expect((await keys('list')).stdout).toBe('There are no keys.\n');
    const { stdout } = await keys('list', '--revoked');
    expect(stdout).toMatch(new RegExp(`REVOKED\n${listed.id} +nightly job +admin `));
    expect(stdout).not.toContain(key);
  });
});
