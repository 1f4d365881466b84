import { createSecretKey } from 'node:crypto';
import jwt from 'jsonwebtoken';
import { type ClaimNames, DEFAULT_CLAIMS, type Identity } from './identity';

export interface SigningOptions {
  secret: string;
  now: Date;
  lifetimeSeconds: number;
  issuer?: string;
  audience?: string;
  claims?: ClaimNames;
}

/** An HS256 token that any service holding the same secret accepts. */
export function signToken(identity: Identity, options: SigningOptions): string {
  const {
    secret,
    now,
    lifetimeSeconds,
    issuer = 'assay',
    audience = 'assay',
    claims = DEFAULT_CLAIMS,
  } = options;
  const payload = {
    [claims.subject]: identity.subject,
    [claims.tenant]: identity.tenantId,
    [claims.roles]: identity.roles,
    iat: Math.floor(now.getTime() / 1000),
  };
  return jwt.sign(payload, createSecretKey(secret, 'utf8'), {
    algorithm: 'HS256',
    expiresIn: lifetimeSeconds,
    issuer,
    audience,
  });
}
