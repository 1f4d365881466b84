import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '@assay/local-stack';
import { builtApp, createDatabase, eventually, spawnService } from '@assay/testing';
import jwt from 'jsonwebtoken';
import { launchChromium } from './browser.fixtures';
import { installKeycloak, recipe, startKeycloak } from './keycloak.fixtures';
import { cleanEnv, root, run, useOutsideFolder } from './shipping.fixtures';

const folder = useOutsideFolder();
const logs = [];
let processes = [];
let keycloak, browser, env, urls;

beforeAll(async () => {
  const port = await freePort(4);
  const at = (offset) => `http://127.0.0.1:${port + offset}`;
  urls = { console: at(1), compliance: at(2), groundTruth: at(3) };
  env = {
    ...cleanEnv,
    KEYCLOAK: await installKeycloak(folder),
    KEYCLOAK_URL: at(0),
    KC_HTTP_PORT: String(port),
    ASSAY_CONSOLE_URL: urls.console,
    ADMIN_PASSWORD: randomUUID(),
    ALICE_PASSWORD: randomUUID(),
    // Both are short-lived, and kcadm keeps its session in the home folder.
    JAVA_OPTS_APPEND: '-XX:TieredStopAtLevel=1',
    KC_OPTS: `-XX:TieredStopAtLevel=1 -Duser.home=${folder}`,
  };
  keycloak = startKeycloak(env);
  await keycloak.ready;

  const steps = ['Add a person', 'Add a program', 'Set up Assay'].map(recipe);
  const script = [...steps, "export TOKEN; node -p 'JSON.stringify(process.env)'"].join('\n');
  env = {
    ...JSON.parse(
      (await run('bash', ['-ec', script], { env, cwd: root })).trim().split('\n').at(-1),
    ),
    JWT_SECRET: '',
    DATABASE_URL: await createDatabase(),
    COMPLIANCE_URL: urls.compliance,
    COMPLIANCE_TIMEOUT_MS: '30000',
    GROUND_TRUTH_URL: urls.groundTruth,
  };
  processes = ['console', 'compliance-assignment-service', 'ground-truth-service'].map((app, n) =>
    spawnService(app, { ...env, PORT: String(port + 1 + n) }, (line) => logs.push(line)),
  );
  await Promise.all(processes.map(({ listening }) => listening));
  browser = await launchChromium();
}, 600_000);
afterAll(() =>
  Promise.all([browser?.close(), keycloak?.stop(), ...processes.map((each) => each.stop())]),
);

async function call(token, method, url, body) {
  const response = await fetch(url, {
    method,
    headers: {
      authorization: `Bearer ${token}`,
      'x-tenant-id': 'acme',
      'idempotency-key': randomUUID(),
      'content-type': 'application/json',
    },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  return { status: response.status, text: await response.text() };
}

async function succeed(...request) {
  const { status, text } = await call(...request);
  if (status >= 300) throw new Error(`${status} ${text}`);
}

async function grant(form, url = env.OAUTH_TOKEN_URL) {
  return (await fetch(url, { method: 'POST', body: new URLSearchParams(form) })).json();
}

async function signIn() {
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  await page.goto(`${urls.console}/review`);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.locator('#username').fill('alice');
  await page.locator('#password').fill(env.ALICE_PASSWORD);
  const answer = page.waitForResponse(env.OAUTH_TOKEN_URL);
  await page.locator('#kc-login').click();
  return { page, tokens: await (await answer).json() };
}

/** Rejects with its output if it finds a fault. */
const doctor = (changes) =>
  run(process.execPath, [builtApp('cli'), 'doctor', '--only', 'ground-truth'], {
    env: { ...env, ...changes },
  });

it('ships no secret and no person', () => {
  const text = readFileSync(join(root, 'examples/keycloak/assay-realm.json'), 'utf8');
  expect(text).not.toMatch(/"(secret|credentials|privateKey)"/);
  expect(JSON.parse(text).users.filter((user) => !user.serviceAccountClientId)).toEqual([]);
  expect(env.OAUTH_CLIENT_SECRET).toMatch(/^\w{32,}$/);
});

it('signs a person in under their HR id, and asks compliance before they review', async () => {
  const [compliance, groundTruth] = [`${urls.compliance}/api/v1`, `${urls.groundTruth}/v1`];
  const asProgram = (...request) => succeed(env.TOKEN, ...request);
  await asProgram('POST', `${compliance}/directory/import`, 'id,name\nE1001,Synthetic Alice\n');
  await asProgram('PUT', `${groundTruth}/datasets/faq`, { requiredCourseId: 'privacy' });
  await asProgram('POST', `${groundTruth}/datasets/faq/import`, [{ question: 'Who am I?' }]);

  const { page, tokens } = await signIn();
  expect(jwt.decode(tokens.access_token).sub).toBe('E1001');
  await page.getByRole('button', { name: 'Sign out' }).waitFor();
  expect(await page.getByRole('navigation').getByRole('link').allInnerTexts()).toEqual([
    'Review',
    'My training',
  ]);

  const renewed = await grant({
    grant_type: 'refresh_token',
    client_id: 'assay-console',
    refresh_token: tokens.refresh_token,
  });
  const claim = () =>
    call(renewed.access_token, 'POST', `${groundTruth}/assignments/self-serve`, {});
  expect(await claim()).toEqual({
    status: 403,
    text: expect.stringContaining('not been completed'),
  });
  await asProgram('POST', `${compliance}/completions`, { userId: 'E1001', courseId: 'privacy' });
  expect(await claim()).toMatchObject({ status: 200 });
  await page.reload();
  await page.getByText('Who am I?').first().waitFor();

  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.locator('#password').waitFor();
});

it('refuses an ID token, and says why in the log and in the doctor', async () => {
  const { id_token } = (await signIn()).tokens;
  expect((await call(id_token, 'GET', `${urls.groundTruth}/v1/datasets`)).status).toBe(401);
  await eventually(() => expect(logs.join()).toContain('"check":"token_type"'));
  await expect(doctor({ DOCTOR_TOKEN: id_token })).rejects.toThrow(/FAULT +token: .*"typ" is "ID"/);
});

it('lets nobody choose their own HR id or tenant', async () => {
  const realm = `${env.KEYCLOAK_URL}/admin/realms/assay`;
  const { text } = await call(await adminToken(), 'GET', `${realm}/users/profile`);
  const { attributes, unmanagedAttributePolicy } = JSON.parse(text);
  const own = attributes.filter(({ permissions }) => permissions.edit.includes('user'));
  expect(own.map(({ name }) => name)).toEqual(['email', 'firstName', 'lastName']);
  expect(unmanagedAttributePolicy).toBeUndefined();
});

it('passes the doctor, which explains a token from its input', async () => {
  const script = `assay() { node "${builtApp('cli')}" "$@"; }\n${recipe('When a token is refused')}`;
  const output = await run('bash', ['-ec', script], { env });
  expect(output).toContain('It is valid for "hr-sync" in the tenant "acme"');
  expect(output).toContain("JWT_ISSUER agrees with the provider's");
  expect(output).toContain('It answers this service about any tenant');
  for (const secret of [env.TOKEN, env.OAUTH_CLIENT_SECRET]) expect(output).not.toContain(secret);
});

it('has the doctor find a wrong secret and a wrong issuer', async () => {
  await expect(
    doctor({ OAUTH_CLIENT_SECRET: 'not the secret', JWT_ISSUER: env.KEYCLOAK_URL }),
  ).rejects.toThrow(/calls itself ".*\/realms\/assay".*OAuth client cannot sign in/s);
});

it('takes a rotated key at once', async () => {
  const token = await adminToken();
  await succeed(token, 'POST', `${env.KEYCLOAK_URL}/admin/realms/assay/components`, {
    name: 'rotated',
    providerId: 'rsa-generated',
    providerType: 'org.keycloak.keys.KeyProvider',
    config: { priority: ['200'] },
  });
  const { access_token } = await grant({
    grant_type: 'client_credentials',
    client_id: env.OAUTH_CLIENT_ID,
    client_secret: env.OAUTH_CLIENT_SECRET,
  });
  const keyOf = (signed) => jwt.decode(signed, { complete: true }).header.kid;
  expect(keyOf(access_token)).not.toBe(keyOf(env.TOKEN));
  await succeed(access_token, 'GET', `${urls.compliance}/api/v1/users/E1001/standing?courseId=c`);
});

async function adminToken() {
  const form = { grant_type: 'password', client_id: 'admin-cli', username: 'admin' };
  const url = `${env.KEYCLOAK_URL}/realms/master/protocol/openid-connect/token`;
  return (await grant({ ...form, password: env.ADMIN_PASSWORD }, url)).access_token;
}
