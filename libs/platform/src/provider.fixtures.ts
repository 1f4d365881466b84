import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import jwt from 'jsonwebtoken';

/** An identity provider's keys and discovery documents, on loopback. Any key id can sign. */
export function useProvider() {
  const pairs = new Map();
  const pairOf = (kid) => {
    const namedCurve = kid === 'p384' ? 'P-384' : 'P-256';
    if (!pairs.has(kid)) pairs.set(kid, generateKeyPairSync('ec', { namedCurve }));
    return pairs.get(kid);
  };
  const keySet = (kids) => ({
    keys: kids.map((kid) => ({ ...pairOf(kid).publicKey.export({ format: 'jwk' }), kid })),
  });
  const provider = {
    published: ['first'],
    fetches: 0,
    origin: '',
    env: {},
    sign: (claims = {}, keyid = 'first', header = {}) =>
      jwt.sign(
        JSON.stringify({
          iss: provider.env.JWT_ISSUER,
          aud: 'assay',
          sub: 'u',
          tenant_id: 't',
          roles: ['sme'],
          exp: 2 ** 40,
          ...claims,
        }),
        pairOf(keyid).privateKey,
        { algorithm: 'ES256', keyid, header },
      ),
  };
  const server = createServer(({ url }, response) => {
    const { JWT_ISSUER: issuer, JWKS_URL: jwks_uri } = provider.env;
    if (url === '/realm/keys') provider.fetches++;
    const body = {
      '/realm/keys': keySet(provider.published),
      '/realm/.well-known/openid-configuration': { issuer, jwks_uri },
      '/other/keys': keySet(['other']),
    }[url];
    response.writeHead(body ? 200 : 404).end(JSON.stringify(body));
  });
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    provider.origin = `http://127.0.0.1:${server.address().port}`;
    const issuer = `${provider.origin}/realm`;
    provider.env = { JWT_ISSUER: issuer, JWKS_URL: `${issuer}/keys` };
  });
  beforeEach(() => Object.assign(provider, { published: ['first'], fetches: 0 }));
  afterAll(() => server.close().closeAllConnections());
  return provider;
}
