import { once } from 'node:events';
import { createServer } from 'node:http';
import { signToken } from '@assay/auth';
import { freePort } from '@assay/local-stack';
import { createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { assay, spawnAssay } from '../cli.fixtures';

const ARGS = ['doctor', '--only', 'ground-truth'];
const sign = (identity, audience) =>
  signToken(identity, { secret: TEST_SECRET, now: new Date(), lifetimeSeconds: 600, audience });

let env, compliance, issued;
const provider = createServer((_request, response) =>
  response.end(JSON.stringify({ access_token: issued })),
);
beforeAll(async () => {
  await once(provider.listen(0, '127.0.0.1'), 'listening');
  const DATABASE_URL = await createDatabase();
  compliance = spawnService('compliance-assignment-service', {
    DATABASE_URL,
    TRUSTED_SERVICES: 'trusted',
  });
  env = { DATABASE_URL, JWT_SECRET: TEST_SECRET, COMPLIANCE_URL: await compliance.listening };
});
afterAll(() => Promise.all([compliance.stop(), provider.close()]));

it.each([
  [{}, 1, /Add "truth" to compliance's TRUSTED_SERVICES/],
  [{ tenantId: 'acme' }, 0, /advice .*about the tenant "acme" alone/],
  [{ subject: 'trusted', roles: [] }, 1, /lacks the role "service"/],
  [{ subject: 'trusted', audience: 'account' }, 1, /refuses this service's token.*"audience"/],
])("judges ground truth's OAuth client with %j", async ({ audience, ...rest }, code, expected) => {
  issued = sign({ subject: 'truth', roles: ['service'], ...rest }, audience);
  const result = await assay(ARGS, {
    ...env,
    OAUTH_TOKEN_URL: `http://127.0.0.1:${provider.address().port}`,
    OAUTH_CLIENT_ID: 'truth',
    OAUTH_CLIENT_SECRET: 'a secret',
  });
  expect(result).toMatchObject({ code, stdout: expect.stringMatching(expected) });
  expect(result.stdout).not.toContain(issued);
});

it('says when compliance is not at COMPLIANCE_URL', async () => {
  const COMPLIANCE_URL = `http://127.0.0.1:${await freePort()}`;
  expect(await assay(ARGS, { ...env, COMPLIANCE_URL })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/COMPLIANCE_URL: connect ECONNREFUSED/),
  });
});

it('explains the token on standard input, and asks for one if there is none', async () => {
  const explain = (input) => {
    const { child, finished } = spawnAssay([...ARGS, '--token'], env);
    child.stdin.end(input);
    return finished;
  };
  expect(await explain(`${sign({ subject: 'a', tenantId: 't', roles: ['sme'] })}\n`)).toMatchObject(
    {
      code: 0,
      stdout: expect.stringMatching(/valid for "a" in the tenant "t".*about any tenant/s),
    },
  );
  expect(await explain('\n')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('standard input'),
  });
});
