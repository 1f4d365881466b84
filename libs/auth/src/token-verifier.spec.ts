import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import jwt from 'jsonwebtoken';
import { authorize, DEFAULT_CLAIMS, resolveCaller, TokenVerifier } from '.';

const NOW = Date.parse('2026-03-01T12:00:00Z');
const claims = {
  sub: 'u',
  tenant_id: 't',
  roles: ['sme', 'unheard-of'],
  iss: 'idp',
  aud: 'assay',
  exp: NOW / 1000 + 60,
};
const pairs = {
  RS256: generateKeyPairSync('rsa', { modulusLength: 2048 }),
  ES256: generateKeyPairSync('ec', { namedCurve: 'P-256' }),
};
const keys = Object.entries(pairs).map(([kid, { publicKey }]) => ({
  ...publicKey.export({ format: 'jwk' }),
  kid,
  alg: kid,
  use: 'sig',
}));

const provider = createServer((request, response) =>
  response.writeHead(request.url === '/keys' ? 200 : 502).end(JSON.stringify({ keys })),
);
beforeAll(() => once(provider.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => provider.close());

function sign(payload, algorithm = 'ES256', key = pairs[algorithm].privateKey, keyid = algorithm) {
  return `Bearer ${jwt.sign(JSON.parse(JSON.stringify(payload)), key, { algorithm, keyid })}`;
}

function verify(header, { path = '/keys', ...options } = {}) {
  const jwksUrl = `http://127.0.0.1:${provider.address().port}${path}`;
  return new TokenVerifier({
    jwksUrl,
    issuer: 'idp',
    audience: 'assay',
    claims: DEFAULT_CLAIMS,
    ...options,
  }).verify(header, NOW);
}

describe("an identity provider's token", () => {
  it.each(['RS256', 'ES256'])(
    'is accepted under %s, with the roles that we know',
    async (algorithm) => {
      expect(await verify(sign(claims, algorithm))).toEqual({
        subject: 'u',
        tenantId: 't',
        roles: ['sme'],
      });
    },
  );

  it('may name its claims as Keycloak and Auth0 do', async () => {
    const token = sign({
      ...claims,
      realm_access: { roles: ['auditor'] },
      'https://example.com/org': 'acme',
    });
    const names = {
      subject: 'sub',
      tenant: 'https://example.com/org',
      roles: 'realm_access.roles',
    };
    expect(await verify(token, { claims: names })).toEqual({
      subject: 'u',
      tenantId: 'acme',
      roles: ['auditor'],
    });
  });

  it.each([
    [
      'signed by another key',
      () => sign(claims, 'ES256', generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey),
    ],
    ['of an unknown key', () => sign(claims, 'ES256', pairs.ES256.privateKey, 'retired')],
    [
      'signed with the public key as a secret',
      () =>
        sign(
          claims,
          'HS256',
          pairs.RS256.publicKey.export({ type: 'spki', format: 'der' }),
          'RS256',
        ),
    ],
    ['without an expiry', () => sign({ ...claims, exp: undefined })],
    ['not valid yet', () => sign({ ...claims, nbf: NOW / 1000 + 59 })],
    ['without a subject', () => sign({ ...claims, sub: undefined })],
    ['with a line break in its tenant', () => sign({ ...claims, tenant_id: 'a\nb' })],
  ])('is a 401 when %s', async (_name, token) => {
    await expect(verify(token())).rejects.toMatchObject({ status: 401 });
  });

  it('is a 503 when the keys cannot be fetched', async () => {
    await expect(verify(sign(claims), { path: '/down' })).rejects.toMatchObject({ status: 503 });
  });
});

it('lets a trusted service, and no one else, name the tenant', () => {
  const rules = { headerRequired: false, trustedSubjects: ['peer'] };
  expect(resolveCaller({ subject: 'peer', roles: [] }, 'acme', rules).tenantId).toBe('acme');
  expect(() => resolveCaller({ subject: 'other', roles: [] }, 'acme', rules)).toThrow(
    'authentication token',
  );
});

it('closes a route that declares no access, even to an admin', () => {
  expect(() => authorize({ subject: 'u', tenantId: 't', roles: ['admin'] }, undefined)).toThrow(
    'closed',
  );
});
