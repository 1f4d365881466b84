import { DEFAULT_CLAIMS, identityOf, parseRoleMap } from '.';

const read = (claims, rules = {}) =>
  identityOf({ sub: 'u', ...claims }, { ...DEFAULT_CLAIMS, ...rules });
const rolesBy = (map, roles) => read({ roles }, { roleMap: parseRoleMap(map) }).roles;

it('takes whole numbers for names, but none that parsing may have rounded', () => {
  expect(read({ sub: 0, tenant_id: 42 })).toMatchObject({ subject: '0', tenantId: '42' });
  for (const sub of [2 ** 53, 1.5]) expect(() => read({ sub })).toThrow('read exactly');
  for (const sub of [true, ['u'], {}, '']) expect(() => read({ sub })).toThrow('not one text');
});

it('gives the default tenant only to a token that has none', () => {
  const tenantOf = (tenant_id) => read({ tenant_id }, { defaultTenant: 'acme' }).tenantId;
  expect([undefined, null, 'other'].map(tenantOf)).toEqual(['acme', 'acme', 'other']);
  for (const broken of ['', ['other'], false]) expect(() => tenantOf(broken)).toThrow('tenant_id');
});

it('takes the first subject of several claims, and the roles of all', () => {
  const rules = { subject: 'employee, sub', roles: 'cognito:groups,scope' };
  expect(read({ employee: 7, 'cognito:groups': ['sme'], scope: 'a service' }, rules)).toEqual({
    subject: '7',
    roles: ['sme', 'service'],
  });
  expect(read({}, rules).subject).toBe('u');
});

it.each([
  ['ml:experimenter, ml : curator,qa:curator', ['ml', 'qa', 'x'], ['experimenter', 'curator']],
  ['ml:sme', ['auditor', 'ML', 'constructor'], ['auditor']],
  ['admin:none,manager:learner', ['admin', 'manager'], ['learner']],
  ['urn:acme:ml:sme,/eng/ml:curator', ['urn:acme:ml', '/eng/ml'], ['sme', 'curator']],
  ['CN=ML,OU=All staff:sme,CN=QA,DC=x:curator', ['CN=ML,OU=All staff'], ['sme']],
  ['Office admin:learner', 'Office admin', ['learner']],
  ['ml:sme', 'openid ml', ['sme']],
  ['42:sme', [42], ['sme']],
])('by the map %s, takes %j for %j', (map, groups, roles) => {
  expect(rolesBy(map, groups)).toEqual(roles);
});

it.each([
  ['ml', 'pair 1 must be group:role'],
  ['ml,qa:sme', 'pair 1 must be group:role'],
  ['ml=sme,qa:sme', 'pair 1 must be group:role'],
  ['ml:sme,:sme', 'pair 2 must be group:role'],
  ['ml:sme,qa:experimentor', 'pair 2 must end in none or a role'],
])('refuses the map %s', (map, message) => {
  expect(() => parseRoleMap(map)).toThrow(message);
});
