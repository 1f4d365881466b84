import { fetchKeys, type ProviderKey, quote } from '@assay/auth';
import { messageOf } from '@assay/problem-details';
import { advice, type Check, fault, type Finding, ok } from './finding';

interface Discovery {
  issuer: string;
  jwks_uri: string;
}

function isUsable({ algorithm, key }: ProviderKey): boolean {
  if (key.asymmetricKeyType === 'rsa') return (algorithm ?? 'RS256') === 'RS256';
  return key.asymmetricKeyDetails?.namedCurve === 'prime256v1';
}

async function discoverAt(base: string): Promise<Discovery | undefined> {
  try {
    const response = await fetch(`${base.replace(/\/$/, '')}/.well-known/openid-configuration`, {
      redirect: 'error',
      signal: AbortSignal.timeout(3000),
    });
    const { issuer, jwks_uri } = (await response.json()) as Record<string, unknown>;
    return typeof issuer === 'string' && typeof jwks_uri === 'string'
      ? { issuer, jwks_uri }
      : undefined;
  } catch {
    return undefined;
  }
}

/** A wrong JWT_ISSUER leads nowhere, but the provider's own address is mostly above its keys'. */
async function discoverAbove(jwksUrl: string): Promise<Discovery | undefined> {
  const { origin, pathname } = new URL(jwksUrl);
  const steps = pathname.split('/');
  const found = await Promise.all(
    steps.map((_step, index) => discoverAt(origin + steps.slice(0, index + 1).join('/'))),
  );
  return found.findLast(Boolean);
}

async function issuerFinding(
  issuer: string,
  jwksUrl: string,
  keys: ProviderKey[],
): Promise<Finding> {
  const above = await discoverAbove(jwksUrl);
  const own = above?.issuer === issuer ? above : await discoverAt(issuer);
  const discovery = own ?? above;
  if (!discovery)
    return advice(
      `No discovery document confirms JWT_ISSUER, ${quote(issuer)}.`,
      'Try a real token with `assay doctor --token`.',
    );
  if (discovery.issuer !== issuer)
    return fault(
      `The provider calls itself ${quote(discovery.issuer)}, and JWT_ISSUER is ${quote(issuer)}.`,
      "Set JWT_ISSUER to the provider's value, letter for letter. If that is only its internal address, fix its public one (in Keycloak, with --hostname).",
    );
  // The two addresses may differ and both be right, as inside and outside a cluster.
  const published = await fetchKeys(discovery.jwks_uri).catch(() => keys);
  return published.some(({ key }) => keys.some((ours) => ours.key.equals(key)))
    ? ok("JWT_ISSUER agrees with the provider's discovery document.")
    : fault(
        'The keys at JWKS_URL are not those of JWT_ISSUER.',
        `Set JWKS_URL to ${quote(discovery.jwks_uri)}.`,
      );
}

export const providerCheck: Check = {
  subject: 'provider',
  async *run({ settings: { JWKS_URL, JWT_ISSUER, JWT_ACCESS_TOKENS_ONLY } }) {
    if (!JWKS_URL) return;
    let keys: ProviderKey[];
    try {
      keys = await fetchKeys(JWKS_URL);
    } catch (error) {
      const address = (await discoverAt(JWT_ISSUER))?.jwks_uri;
      yield fault(
        `No signing keys can be had from JWKS_URL: ${messageOf(error)}.`,
        /certificate/i.test(messageOf(error))
          ? "Name the file of the provider's certificate authority in NODE_EXTRA_CA_CERTS, and use a host name that its certificate has."
          : `Set it to the "jwks_uri" of the provider's discovery document${address ? `, ${quote(address)}` : ''}, and let this machine reach it without a redirect.`,
      );
      return;
    }
    const usable = keys.filter(isUsable).length;
    yield usable > 0
      ? ok(`JWKS_URL has ${usable === 1 ? 'a key' : `${usable} keys`} for RS256 or ES256.`)
      : fault(
          'None of the keys at JWKS_URL is for RS256 or ES256.',
          'Make the provider sign access tokens with one of those.',
        );
    yield await issuerFinding(JWT_ISSUER, JWKS_URL, keys);
    if (!JWT_ACCESS_TOKENS_ONLY)
      yield advice(
        'An ID token with the right audience is accepted in place of an access token.',
        'Set JWT_ACCESS_TOKENS_ONLY=true.',
      );
  },
};
