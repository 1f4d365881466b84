import { createPublicKey, createSecretKey, type KeyObject } from 'node:crypto';
import { unavailable } from '@assay/problem-details';
import jwt from 'jsonwebtoken';
import { JwksClient } from 'jwks-rsa';

/**
 * Finds the key that a token must verify against. The secret serves HS256 alone, and the identity
 * provider's keys the rest, so a public key can never be passed off as a secret.
 */
export class SigningKeys {
  // Given a string, jsonwebtoken first tries to parse it as a public key, at ten times the cost.
  private readonly secret: KeyObject | undefined;
  private readonly provider: JwksClient | undefined;
  private providerIsDown = false;

  constructor({ secret, jwksUrl }: { secret?: string; jwksUrl?: string }) {
    this.secret = secret ? createSecretKey(secret, 'utf8') : undefined;
    this.provider = jwksUrl
      ? new JwksClient({
          jwksUri: jwksUrl,
          timeout: 3000,
          rateLimit: true,
          jwksRequestsPerMinute: 30,
        })
      : undefined;
  }

  async keyFor(token: string): Promise<KeyObject> {
    const header = jwt.decode(token, { complete: true })?.header;
    if (header?.alg === 'HS256' && this.secret) return this.secret;
    if ((header?.alg === 'RS256' || header?.alg === 'ES256') && this.provider)
      return this.fetchKey(this.provider, header.kid);
    throw new Error('no key is configured for the algorithm of this token');
  }

  private async fetchKey(provider: JwksClient, keyId: string | undefined): Promise<KeyObject> {
    try {
      const key = await provider.getSigningKey(keyId);
      this.providerIsDown = false;
      return createPublicKey(key.getPublicKey());
    } catch (error) {
      // Our own rate limit says nothing new about the provider: the last real answer stands.
      const { name } = error as Error;
      if (name !== 'JwksRateLimitError') this.providerIsDown = name !== 'SigningKeyNotFoundError';
      throw this.providerIsDown
        ? unavailable('Identity provider temporarily unavailable', error)
        : error;
    }
  }
}
