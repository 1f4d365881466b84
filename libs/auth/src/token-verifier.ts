import { createSecretKey, type KeyObject } from 'node:crypto';
import { unauthorized } from '@assay/problem-details';
import type { JwtHeader } from 'jsonwebtoken';
import { LRUCache } from 'lru-cache';
import { checkAudience, checkIsAccessToken, checkIssuer } from './claim-checks';
import { type ClaimRules, type Identity, identityOf } from './identity';
import { ProviderKeys } from './provider-keys';
import { quote, Refusal } from './refusal';
import { checkSignature, decodeToken } from './signature';

export interface VerifierOptions {
  secret?: string;
  jwksUrl?: string;
  issuer: string;
  audience: string;
  accessTokensOnly?: boolean;
  claims: ClaimRules;
}

/** Bounds how long a token outlives the withdrawal of its key. */
const REMEMBER_MS = 5 * 60_000;

interface Verified {
  identity: Identity;
  /** In milliseconds since the epoch. */
  until: number;
}

/** All the checks of a token, behind a cache of good `Authorization` headers. */
export class TokenVerifier {
  private readonly verified = new LRUCache<string, Verified>({ max: 2000 });
  // Given a string, jsonwebtoken first tries to parse it as a public key, at ten times the cost.
  private readonly secret: KeyObject | undefined;
  private readonly provider: ProviderKeys | undefined;

  constructor(private readonly options: VerifierOptions) {
    this.secret = options.secret ? createSecretKey(options.secret, 'utf8') : undefined;
    this.provider = options.jwksUrl ? new ProviderKeys(options.jwksUrl) : undefined;
  }

  /** The identity behind a header that `verify` has accepted and that has not expired since. */
  recall(authorization: string, now: number): Identity | undefined {
    const known = this.verified.get(authorization);
    return known && now < known.until ? known.identity : undefined;
  }

  /** Rejects with a 401 whose cause is a `Refusal`, or with a 503 if the keys cannot be fetched. */
  async verify(authorization: string, now: number): Promise<Identity> {
    try {
      const verified = await this.check(authorization, now);
      this.verified.set(authorization, verified);
      return verified.identity;
    } catch (error) {
      throw error instanceof Refusal ? unauthorized(error) : error;
    }
  }

  private async check(authorization: string, now: number): Promise<Verified> {
    const { options } = this;
    const { header, claims } = decodeToken(authorization);
    await checkSignature(authorization, await this.keyFor(header, now), now);
    if (typeof claims.exp !== 'number')
      throw new Refusal('expiry', 'The token has no "exp".', 'Make its issuer set an expiry.');
    checkIssuer(claims, options.issuer);
    // Before the audience, lest an operator be advised to accept that of an ID token.
    if (options.accessTokensOnly) checkIsAccessToken(header, claims);
    checkAudience(claims, options.audience);
    return {
      identity: identityOf(claims, options.claims),
      until: Math.min(claims.exp * 1000, now + REMEMBER_MS),
    };
  }

  /** The secret serves HS256 alone, so a public key can never be passed off as a secret. */
  private async keyFor({ alg, kid }: JwtHeader, now: number): Promise<KeyObject> {
    const refuse = (remedy: string) =>
      new Refusal('algorithm', `No key is set for the token's "alg", ${quote(alg)}.`, remedy);
    if (alg === 'HS256') {
      if (this.secret) return this.secret;
      throw refuse('Send an access token that the provider signs with RS256, or set JWT_SECRET.');
    }
    if (alg !== 'RS256' && alg !== 'ES256')
      throw refuse('Send an access token, and make the provider sign it with RS256 or ES256.');
    if (!this.provider) throw refuse('Set JWKS_URL to the provider\'s "jwks_uri".');
    const key = await this.provider.find(typeof kid === 'string' ? kid : undefined, now);
    if (key) return key;
    throw new Refusal(
      'key',
      `The token's "kid" is ${quote(kid)}, which names no key at JWKS_URL.`,
      "If the key was retired, get a new token. Otherwise set JWKS_URL to the keys of the token's issuer.",
    );
  }
}
