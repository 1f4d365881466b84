// OpenFeature's own providers against the built service. Each reads the protocol in its own way.
import { join } from 'node:path';
import { ApiClient, createDatabase, eventually, query, spawnService } from '@assay/testing';
import { OFREPProvider } from '@openfeature/ofrep-provider';
import { OpenFeature } from '@openfeature/server-sdk';
import { launchChromium, useSites } from './browser.fixtures';
import { run, useOutsideFolder } from './shipping.fixtures';

const programs = join(__dirname, 'ofrep');
const goProgram = join(useOutsideFolder(), 'evaluate');
const startSite = useSites();
const REQUESTS_A_MINUTE = 30;
const context = { targetingKey: 'u', unit_type: 'user', plan: 'free' };
const fallback = { fallback: true };
const config = { policy_version_id: '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d' };

/** Experiments that skip the unit, each named for its reason. */
const SKIPPING = {
  not_active: { start_at: '2999-01-01T00:00:00Z' },
  unit_type_mismatch: { unit_type: 'household' },
  invalid_config: {},
  not_targeted: { targeting: { plan: 'pro' } },
  not_in_traffic: { traffic: 0 },
};
const SERVING = {
  split: { variant: 'control', reason: 'SPLIT' },
  pinned: { variant: 'treatment', reason: 'TARGETING_MATCH' },
  won: { variant: 'treatment', reason: 'STATIC' },
};
const KEYS = [...Object.keys(SKIPPING), ...Object.keys(SERVING), 'missing'];

let service, baseUrl, browser, allowed, disallowed;
const as = (role, subject) =>
  new ApiClient(() => baseUrl, { subject, tenantId: 'shop', roles: [role] });

async function createExperiments(database) {
  const api = as('admin', 'admin');
  const path = '/api/v1/experiments';
  const variants = [
    { name: 'control', allocation: 1, config },
    { name: 'treatment', allocation: 0, config },
  ];
  const created = {};
  for (const name of Object.keys({ ...SKIPPING, ...SERVING })) {
    const experiment = { name, unit_type: 'user', status: 'active', variants, ...SKIPPING[name] };
    created[name] = (await api.post(path, experiment).expect(201)).body;
  }
  await api.put(`${path}/pinned/overrides/u`, { variant_name: 'treatment' }).expect(200);
  await api.put(`${path}/won/overrides/u`, { variant_name: 'control' }).expect(200);
  await query(database, `UPDATE assignment.variants SET config = '"oops"' WHERE id = $1`, [
    created.invalid_config.variants[0].id,
  ]);
  // Last, since a write has the service read all of the tenant's experiments again.
  await api.post(`${path}/won/complete`, { winner: 'treatment' }).expect(200);
}

beforeAll(async () => {
  allowed = await startSite(join(programs, 'page.fixtures.mjs'));
  disallowed = await startSite(join(programs, 'page.fixtures.mjs'));

  const DATABASE_URL = await createDatabase();
  service = spawnService('assignment-service', {
    DATABASE_URL,
    CORS_ORIGINS: `https://shop.example,${allowed}`,
    RATE_LIMIT_ASSIGNMENTS_PER_CALLER: String(REQUESTS_A_MINUTE),
  });
  baseUrl = await service.listening;
  await createExperiments(DATABASE_URL);

  await run('go', ['build', '-buildvcs=false', '-o', goProgram], { cwd: programs });
  browser = await launchChromium();
}, 600_000);

afterAll(async () => {
  await Promise.all([browser?.close(), service?.stop(), OpenFeature.close()]);
});

/** Opens a page, and connects its provider. `call` runs an export of the page's script. */
async function openPage(origin, token) {
  const page = await browser.newPage();
  await page.goto(origin);
  const call = (name, argument) => page.evaluate(`app.${name}(${JSON.stringify(argument)})`);
  const status = await call('connect', { baseUrl, token, context });
  return { status, call, answers: () => page.evaluate('app.answers') };
}

const runProgram = async (command, args, token) =>
  JSON.parse(await run(command, [...args, baseUrl, token, JSON.stringify(context), ...KEYS]));

const PROVIDERS = {
  Go: (token) => runProgram(goProgram, [], token),
  Python: (token) => runProgram('python3', [join(programs, 'evaluate.py')], token),
  web: async (token) => (await openPage(allowed, token)).call('evaluate', KEYS),
  async Node(token) {
    const headers = [['authorization', `Bearer ${token}`]];
    await OpenFeature.setProviderAndWait(new OFREPProvider({ baseUrl, headers }));
    const flags = {};
    for (const key of KEYS)
      flags[key] = await OpenFeature.getClient().getObjectDetails(key, fallback, context);
    return flags;
  },
};

describe.each(Object.keys(PROVIDERS))('the %s provider', (provider) => {
  let flags;
  beforeAll(async () => {
    flags = await PROVIDERS[provider](as('producer', provider).token);
  });

  it.each(Object.keys(SKIPPING))("gives the caller's default for %s", (reason) => {
    const { value, errorCode, errorMessage, flagMetadata } = flags[reason];
    expect(value).toEqual(fallback);
    // This version takes any answer without a value for a malformed one.
    if (provider === 'Node') expect(errorCode).toBe('GENERAL');
    else
      expect({ errorCode, errorMessage, skip: flagMetadata.skip_reason }).toEqual({ skip: reason });
  });

  it("gives the caller's default for an experiment that does not exist", () => {
    expect(flags.missing).toMatchObject({ value: fallback, errorCode: 'FLAG_NOT_FOUND' });
  });

  it('gives an assigned variant, a pinned one and a winner', () => {
    for (const [key, expected] of Object.entries(SERVING))
      expect(flags[key]).toMatchObject({ ...expected, value: config });
  });
});

describe('a page', () => {
  it('asks again under the ETag, and keeps its flags on a 304', async () => {
    const page = await openPage(allowed, as('producer', 'returning').token);
    await page.call('setContext', { ...context, theme: 'dark' });
    expect(await page.answers()).toMatchObject([{ status: 200 }, { status: 304 }]);
    expect((await page.call('evaluate', ['split'])).split.variant).toBe('control');
  });

  it('learns that its token is refused', async () => {
    const page = await openPage(allowed, 'expired');
    expect([page.status, await page.answers()]).toMatchObject(['FATAL', [{ status: 401 }]]);
  });

  it('reads Retry-After on a 429', async () => {
    const page = await openPage(allowed, as('producer', 'eager').token);
    let visit = 0;
    await eventually(async () => {
      await page.call('setContext', { ...context, visit: visit++ });
      expect(await page.answers()).toContainEqual({
        status: 429,
        retryAfter: expect.stringMatching(/^\d+$/),
      });
    });
  });

  it('of another origin sees no answer, and is left with its defaults', async () => {
    const page = await openPage(disallowed, as('producer', 'stranger').token);
    expect([page.status, await page.answers()]).toEqual(['ERROR', []]);
    expect((await page.call('evaluate', ['split'])).split.value).toEqual(fallback);
  });
});
