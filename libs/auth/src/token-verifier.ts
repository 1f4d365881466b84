import { Problem, unauthorized } from '@assay/problem-details';
import { LRUCache } from 'lru-cache';
import passport from 'passport';
import { ExtractJwt, Strategy, type VerifiedCallback } from 'passport-jwt';
import { type ClaimNames, type Identity, identityOf } from './identity';
import { SigningKeys } from './signing-keys';

export interface VerifierOptions {
  secret?: string;
  jwksUrl?: string;
  issuer: string;
  audience: string;
  claims: ClaimNames;
}

type Claims = Record<string, unknown>;
type Middleware = (request: object, response: object, next: (error: unknown) => void) => void;

/** Bounds how long a token outlives the withdrawal of its key. */
const REMEMBER_MS = 5 * 60_000;
/** An issuer's clock may run ahead of ours. Expiry gets no such allowance. */
const NOT_BEFORE_LEEWAY_SECONDS = 30;

interface Verified {
  identity: Identity;
  /** In milliseconds since the epoch. */
  until: number;
}

/** All the checks of a token, as they stand at `now`: passport-jwt takes the time as an option. */
function strategyAt(now: number, options: VerifierOptions, keys: SigningKeys): Strategy {
  // jsonwebtoken has one tolerance for both ends. Half of it, from a clock that is as far ahead,
  // allows all of it before `nbf` and none after `exp`.
  const clockTolerance = NOT_BEFORE_LEEWAY_SECONDS / 2;
  return new Strategy(
    {
      jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(),
      secretOrKeyProvider: (_request, token: string, done) => {
        // The typings predate jsonwebtoken's support for key objects.
        keys.keyFor(token).then((key) => done(null, key as unknown as Buffer), done);
      },
      algorithms: ['HS256', 'RS256', 'ES256'],
      issuer: options.issuer,
      audience: options.audience,
      jsonWebTokenOptions: { clockTolerance, clockTimestamp: now / 1000 + clockTolerance },
    },
    (claims: Claims, done: VerifiedCallback) => {
      const identity = identityOf(claims, options.claims);
      if (typeof claims.exp !== 'number') done(null, false, 'the token has no expiry');
      else if (!identity) done(null, false, 'the token has no usable subject or tenant');
      else done(null, { identity, until: Math.min(claims.exp * 1000, now + REMEMBER_MS) });
    },
  );
}

/** A cache of good `Authorization` headers, in front of the passport-jwt strategy. */
export class TokenVerifier {
  private readonly verified = new LRUCache<string, Verified>({ max: 2000 });
  private readonly keys: SigningKeys;

  constructor(private readonly options: VerifierOptions) {
    this.keys = new SigningKeys(options);
  }

  /** The identity behind a header that `verify` has accepted and that has not expired since. */
  recall(authorization: string, now: number): Identity | undefined {
    const known = this.verified.get(authorization);
    return known && now < known.until ? known.identity : undefined;
  }

  verify(authorization: string, now: number): Promise<Identity> {
    return new Promise((resolve, reject) => {
      const refuse = (reason: unknown) =>
        reject(reason instanceof Problem ? reason : unauthorized(reason));
      const authenticate = passport.authenticate(
        strategyAt(now, this.options, this.keys),
        { session: false },
        (error: unknown, verified: Verified | false | undefined, reason: unknown) => {
          if (!verified) {
            refuse(error ?? reason);
            return;
          }
          this.verified.set(authorization, verified);
          resolve(verified.identity);
        },
      ) as Middleware;
      authenticate({ headers: { authorization } }, {}, refuse);
    });
  }
}
