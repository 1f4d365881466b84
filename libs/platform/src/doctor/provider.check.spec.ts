import { useProvider } from '../provider.fixtures';
import { loadSettings } from '../settings/load-settings';
import { PlatformSettings } from '../settings/platform-settings';
import { providerCheck } from './provider.check';
import { tokenCheck } from './token.check';

const provider = useProvider();

async function findings(check, changes = {}) {
  const env = {
    DATABASE_URL: 'postgres://127.0.0.1/unused',
    JWT_ACCESS_TOKENS_ONLY: 'true',
    ...provider.env,
    ...changes,
  };
  const found = [];
  for await (const each of check.run({ env, settings: loadSettings(PlatformSettings, env) }))
    found.push(`${each.level} ${each.text} ${each.remedy ?? ''}`.trim());
  return found.join('\n');
}

describe('the provider', () => {
  it('passes when its keys and its issuer are as set', async () => {
    expect(await findings(providerCheck)).toMatch(/^ok .*a key.*\nok .*agrees[^\n]*$/);
  });

  it.each([
    ['JWKS_URL', '@/realm/certs', /fault No signing keys.*realm\/keys"/],
    ['JWKS_URL', '@/other/keys', /fault The keys at JWKS_URL are not.*realm\/keys"/],
    ['JWT_ISSUER', '@/realm/', /fault The provider calls itself ".*\/realm", and/],
    ['JWT_ISSUER', '', /fault The provider calls itself .*JWT_ISSUER is "assay"/],
    ['JWT_ACCESS_TOKENS_ONLY', '', /advice .*JWT_ACCESS_TOKENS_ONLY=true/],
  ])('has a remedy for %s=%s', async (name, value, expected) => {
    const changes = { [name]: value.replace('@', provider.origin) };
    expect(await findings(providerCheck, changes)).toMatch(expected);
  });

  it('is at fault without a key for an algorithm of ours', async () => {
    provider.published = ['p384'];
    expect(await findings(providerCheck)).toMatch(/fault None of the keys/);
  });
});

describe('a token', () => {
  const explain = (claims, env = {}) =>
    findings(tokenCheck, { DOCTOR_TOKEN: `Bearer ${provider.sign(claims)}\n`, ...env });

  it('is explained as the services see it', async () => {
    const env = { DEFAULT_TENANT: 'acme', JWT_ROLE_MAP: 'ml:experimenter' };
    expect(await explain({ sub: 7, tenant_id: undefined, roles: ['ml'] }, env)).toBe(
      'ok It is valid for "7" in the tenant "acme", with the roles: experimenter.',
    );
  });

  it.each([
    [{ aud: 'account' }, {}, /^fault .*"audience".*"account".*JWT_AUDIENCE/],
    [{ typ: 'ID' }, {}, /^fault .*"token_type".*"access_token"/],
    [{ tenant_id: undefined }, {}, /fault .*"tenant".*DEFAULT_TENANT/],
    [{ tenant_id: undefined }, { TRUSTED_SERVICES: 'u' }, /^ok .*a trusted service[^\n]*$/],
    [{ roles: ['ml'] }, {}, /fault It gives no role.*\["ml"\].*JWT_ROLE_MAP/],
    [{ roles: undefined, groups: ['ml'] }, {}, /fault .*JWT_ROLES_CLAIM.*\["groups"\]/],
    [{ roles: ['admin'] }, { JWT_ROLE_MAP: 'ml:sme' }, /advice .*admin:none/],
  ])('with %j and the settings %j is explained', async (claims, env, expected) => {
    expect(await explain(claims, env)).toMatch(expected);
  });
});
