import { freePort } from '@assay/local-stack';
import { createDatabase, query, TEST_SECRET } from '@assay/testing';
import { assay } from '../cli.fixtures';

const doctor = (env, args = ['--only', 'ingestion']) =>
  assay(['doctor', ...args], { JWT_SECRET: TEST_SECRET, ...env });
const urlWith = async (parts) => Object.assign(new URL(await createDatabase()), parts).href;

it('finds no fault in a new database or a migrated one, and changes nothing', async () => {
  const env = { DATABASE_URL: await createDatabase(), JWT_SECRET: TEST_SECRET };
  const before = await doctor(env, []);
  expect(before).toMatchObject({ code: 0, stdout: expect.stringContaining('No faults.') });
  expect(before.stdout.match(/settings: They are valid/g)).toHaveLength(1);
  expect(before.stdout).toContain(
    'database (compliance): The schema "compliance" will be migrated',
  );
  expect(await query(env.DATABASE_URL, 'SELECT FROM pg_stat_user_tables')).toEqual([]);

  expect((await assay(['migrate', '--only', 'ingestion'], env)).code).toBe(0);
  expect(JSON.parse((await doctor(env, ['--json', '--only', 'ingestion'])).stdout)).toContainEqual({
    subject: 'database',
    level: 'ok',
    text: 'The schema "ingestion" is migrated.',
    services: ['ingestion'],
  });
});

it.each([
  ['a # in the password', () => 'postgres://assay:hunter2#x@db/assay', 'Write them as %23'],
  ['a password that looks like a port', () => 'postgres://assay:123#hunter2@db/assay', '%23'],
  ['a wrong password', () => urlWith({ password: 'hunter2' }), 'Check the user and the password'],
  ['no such database', () => urlWith({ pathname: 'missing' }), 'Create the database'],
  ['no server', async () => urlWith({ port: await freePort() }), 'Check the host and the port'],
  ['no TLS', () => urlWith({ search: 'sslmode=verify-full' }), 'Turn on TLS'],
])('names the remedy for %s, exits with 1, and shows no secret', async (_name, url, remedy) => {
  const { code, stdout, stderr } = await doctor({ DATABASE_URL: await url() });
  expect([code, stdout]).toEqual([1, expect.stringContaining(remedy)]);
  expect(stdout + stderr).not.toMatch(new RegExp(`hunter2|${TEST_SECRET}`));
});
