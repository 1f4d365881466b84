import type { KeyObject } from 'node:crypto';
import { messageOf } from '@assay/problem-details';
import jwt, { type JwtHeader } from 'jsonwebtoken';
import passport from 'passport';
import { ExtractJwt, Strategy, type VerifiedCallback } from 'passport-jwt';
import type { Claims } from './identity';
import { Refusal } from './refusal';

type Middleware = (request: object, response: object, next: (error: unknown) => void) => void;

/** An issuer's clock may run ahead of ours. Expiry gets no such allowance. */
const NOT_BEFORE_LEEWAY_SECONDS = 30;
const bearerToken = ExtractJwt.fromAuthHeaderAsBearerToken();

/** What a token says, before anything is verified. */
export function decodeToken(authorization: string): { header: JwtHeader; claims: Claims } {
  try {
    const token = bearerToken({ headers: { authorization } }) ?? '';
    const { header, payload } = jwt.decode(token, { complete: true }) ?? {};
    if (header && payload && typeof payload === 'object') return { header, claims: payload };
  } catch {
    // The parser's own message would quote the token.
  }
  throw new Refusal(
    'format',
    'The credentials are not a signed JSON Web Token, sent as "Bearer <token>".',
    "Send the whole access token. If the provider's are opaque or encrypted, ask it for one with Assay's audience.",
  );
}

function refusalFor(error: unknown): Refusal {
  const clocks = "If it is new, compare the provider's clock with this machine's.";
  if (error instanceof jwt.TokenExpiredError)
    return new Refusal(
      'expiry',
      `The token expired at ${error.expiredAt.toJSON()}.`,
      `Get a new token. ${clocks}`,
    );
  if (error instanceof jwt.NotBeforeError)
    return new Refusal(
      'not_before',
      `The token is not valid until ${error.date.toJSON()}.`,
      clocks,
    );
  if (/^invalid (exp|nbf) value$/.test(messageOf(error)))
    return new Refusal(
      'format',
      'The token\'s "exp" or "nbf" is not a number.',
      'Make its issuer write times as seconds since 1970.',
    );
  return new Refusal(
    'signature',
    `The token's signature does not fit the key (${messageOf(error)}).`,
    'Check that the token is whole, and that JWKS_URL, or JWT_SECRET for HS256, belongs to its issuer.',
  );
}

/** Rejects with a `Refusal` unless `key` has signed the token, and it is valid at `now`. */
export function checkSignature(authorization: string, key: KeyObject, now: number): Promise<void> {
  // jsonwebtoken has one tolerance for both ends. Half of it, from a clock that is as far ahead,
  // allows all of it before `nbf` and none after `exp`.
  const clockTolerance = NOT_BEFORE_LEEWAY_SECONDS / 2;
  const strategy = new Strategy(
    {
      jwtFromRequest: bearerToken,
      // The typings predate jsonwebtoken's support for key objects.
      secretOrKey: key as unknown as Buffer,
      algorithms: ['HS256', 'RS256', 'ES256'],
      jsonWebTokenOptions: { clockTolerance, clockTimestamp: now / 1000 + clockTolerance },
    },
    (claims: Claims, done: VerifiedCallback) => done(null, claims),
  );
  return new Promise((resolve, reject) => {
    const refuse = (error: unknown) => reject(refusalFor(error));
    const authenticate = passport.authenticate(
      strategy,
      { session: false },
      (error: unknown, verified: unknown, reason: unknown) =>
        verified ? resolve() : refuse(error ?? reason),
    ) as Middleware;
    authenticate({ headers: { authorization } }, {}, refuse);
  });
}
