import { join } from 'node:path';
import { signToken } from '@assay/auth';
import { freePort, ServiceProcess } from '@assay/local-stack';
import { createDatabase, eventually, spawnService, TEST_SECRET } from '@assay/testing';
import { audit } from './accessibility.fixtures';
import { button, describeInBrowser, field, link, see, useBrowser } from './console.fixtures';

const claims = { subject: 'sub', tenant: 'org', roles: 'realm_access.roles' };

// Ground truth runs, assignment is down, and the other two are absent.
describeInBrowser('the console', () => {
  const newPage = useBrowser();
  let processes = [];
  let issuer, withProvider, withTokens, withNothing, groundTruth;

  const tokenOf = (role, { subject = 'alice', lifetimeSeconds = 3600 } = {}) =>
    signToken(
      { subject, tenantId: 'acme', roles: [role] },
      { secret: TEST_SECRET, now: new Date(), lifetimeSeconds, issuer, claims },
    );
  const call = (path, body?) =>
    fetch(`${groundTruth}/v1${path}`, {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${tokenOf('admin')}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    }).then((response) => response.json());
  const storedAnswerIs = (answer) =>
    eventually(async () => expect(await call('/ground-truths/faq/1')).toMatchObject({ answer }));
  const menuOf = async (page) => {
    await button(page, 'Sign out').waitFor();
    return page.getByRole('navigation').getByRole('link').allInnerTexts();
  };

  beforeAll(async () => {
    const port = await freePort(4);
    [issuer, withProvider, groundTruth] = [0, 1, 2].map(
      (offset) => `http://127.0.0.1:${port + offset}`,
    );
    const down = `http://127.0.0.1:${port + 3}`;
    const env = {
      JWT_TENANT_CLAIM: claims.tenant,
      JWT_ROLES_CLAIM: claims.roles,
      JWT_ROLE_MAP: 'Legal team:sme',
      DEFAULT_TENANT: 'acme',
      GROUND_TRUTH_URL: groundTruth,
      ASSIGNMENT_URL: down,
    };
    processes = [
      spawnService('console', env),
      spawnService('console', {
        ...env,
        GROUND_TRUTH_URL: down,
        INGESTION_URL: down,
        COMPLIANCE_URL: down,
      }),
      spawnService('console', {
        ...env,
        PORT: String(port + 1),
        OIDC_ISSUER: issuer,
        OIDC_CLIENT_ID: 'console',
        OIDC_RESOURCE: 'urn:assay',
      }),
      spawnService('ground-truth-service', {
        ...env,
        PORT: String(port + 2),
        DATABASE_URL: await createDatabase(),
        JWT_ISSUER: issuer,
        JWKS_URL: `${issuer}/jwks`,
      }),
      new ServiceProcess({
        entry: join(__dirname, 'provider.fixtures.mjs'),
        env: { PORT: String(port), CONSOLE_URL: withProvider },
      }),
    ];
    [withTokens, withNothing] = await Promise.all(processes.map(({ listening }) => listening));
    await call('/datasets/faq/import', [{ id: '1', question: 'Who am I?' }]);
    await call('/assignments/self-serve', {});
  });
  afterAll(() => Promise.all(processes.map((each) => each.stop())));

  async function signInAtProvider(page, answer = 'Allow') {
    await button(page, 'Sign in').click();
    await button(page, answer).click();
  }

  it('signs in by OpenID Connect with PKCE, returns to the page asked for, and signs out', async () => {
    const page = await newPage();
    await page.goto(`${withProvider}/review?only=faq#token=${tokenOf('admin')}`);
    await button(page, 'Sign in').waitFor();
    await audit(page, 'sign-in');
    const [authorization] = await Promise.all([
      page.waitForRequest(`${issuer}/auth?*`),
      signInAtProvider(page),
    ]);
    expect(new URL(authorization.url()).searchParams.get('code_challenge_method')).toBe('S256');
    await see(page, 'Who am I?');
    await see(page, 'Test reviewer');
    expect([new URL(page.url()).searchParams.get('only'), await menuOf(page)]).toEqual([
      'faq',
      ['Review'],
    ]);

    await button(page, 'Sign out').click();
    await button(page, 'Yes').click();
    await signInAtProvider(page, 'Deny');
    await see(page.getByRole('alert'), 'You said no.');
  });

  it('renews a token that is running out, and signs in again without losing text', async () => {
    const page = await newPage();
    await page.goto(withProvider);
    await signInAtProvider(page);
    await see(page, 'Who am I?');
    const alter = (change) =>
      page.evaluate(
        ([key, fields]) =>
          sessionStorage.setItem(
            key,
            JSON.stringify({ ...JSON.parse(sessionStorage.getItem(key)), ...fields }),
          ),
        [
          `oidc.user:${issuer}:console`,
          { access_token: tokenOf('sme', { lifetimeSeconds: -600 }), expires_at: 1, ...change },
        ],
      );

    await alter({});
    await field(page, 'Answer').fill('Renewed.');
    await storedAnswerIs('Renewed.');

    await alter({ refresh_token: 'revoked' });
    await field(page, 'Answer').fill('Typed after the session ended.');
    await button(page.getByRole('dialog'), 'Sign in').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await storedAnswerIs('Typed after the session ended.');
  });

  it('takes a token from a link or pasted, and says what is wrong with one', async () => {
    const page = await newPage();
    await page.goto(`${withTokens}/#token=nonsense`);
    await see(page, 'not a JSON Web Token');
    expect(page.url()).toBe(`${withTokens}/`);
    await field(page, 'Access token').fill(tokenOf('curator', { lifetimeSeconds: -600 }));
    await button(page, 'Sign in').click();
    await see(page.getByRole('dialog'), 'it has expired');
    await audit(page, 'sign-in-again');
    await field(page, 'Access token').fill(tokenOf('curator'));
    await button(page, 'Sign in').click();
    await see(page, 'Who am I?');
    expect(await menuOf(page)).toEqual(['Review', 'Datasets']);

    await page.goto(`${withTokens}/experiments`);
    await see(page, 'It needs one of these: experimenter');
    await button(page, 'Sign out').click();
    await field(page, 'Access token').waitFor();
  });

  it("reads a company's groups and default tenant as the services do", async () => {
    const token = signToken(
      { subject: 'alice', roles: ['Legal team'] },
      { secret: TEST_SECRET, now: new Date(), lifetimeSeconds: 3600, issuer, claims },
    );
    const page = await newPage();
    await page.goto(`${withTokens}/#token=${token}`);
    await see(page, 'Who am I?');
    expect(await menuOf(page)).toEqual(['Review']);
  });

  it('shows on every page that it is loading, and then that its service is down', async () => {
    const page = await newPage();
    await page.goto(`${withNothing}/nowhere#token=${tokenOf('admin')}`);
    const menu = await menuOf(page);
    expect(menu).toHaveLength(10);
    let hold;
    await page.route('**/services/**', (route) => hold.then(() => route.continue()));
    for (const label of menu) {
      let release;
      hold = new Promise((resolve) => (release = resolve));
      await link(page.getByRole('navigation'), label).click();
      await page.getByRole('heading', { level: 1, name: label }).waitFor();
      await page.getByRole('status', { name: 'Loading' }).waitFor();
      release();
      await see(page.getByRole('alert'), 'service cannot be reached');
      await button(page, 'Try again').waitFor();
    }
  });

  it('lets a service that is down or absent spoil only its own pages', async () => {
    const page = await newPage();
    await page.goto(`${withTokens}/experiments#token=${tokenOf('admin')}`);
    await see(page.getByRole('alert'), 'The assignment service cannot be reached.');
    expect(await menuOf(page)).toEqual(['Review', 'Datasets', 'Experiments', 'Dead letters']);
    await audit(page, 'service-down');
    await page.goto(`${withTokens}/report`);
    await see(page, 'The console needs COMPLIANCE_URL');

    await page.setViewportSize({ width: 375, height: 740 });
    await link(page, 'Datasets').waitFor({ state: 'hidden' });
    await button(page, 'Menu').click();
    await link(page, 'Datasets').click();
    await link(page, 'faq').waitFor();
  });
});
