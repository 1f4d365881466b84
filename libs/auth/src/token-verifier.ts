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
const NOT_BEFORE_LEEWAY_MS = 30_000;

/** Verifies `Authorization` headers with passport-jwt, and remembers the good ones. */
export class TokenVerifier {
  private readonly verified = new LRUCache<string, { identity: Identity; until: number }>({
    max: 2000,
  });
  private readonly passport = new passport.Passport();

  constructor(private readonly options: VerifierOptions) {
    const keys = new SigningKeys(options);
    const strategy = new Strategy(
      {
        jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(),
        secretOrKeyProvider: (_request, token: string, done) => {
          // The typings predate jsonwebtoken's support for key objects.
          keys.keyFor(token).then((key) => done(null, key as unknown as Buffer), done);
        },
        algorithms: ['HS256', 'RS256', 'ES256'],
        issuer: options.issuer,
        audience: options.audience,
        // `verify` checks both times, against the clock that it is given.
        ignoreExpiration: true,
        jsonWebTokenOptions: { ignoreNotBefore: true },
      },
      (claims: Claims, done: VerifiedCallback) => done(null, claims),
    );
    this.passport.use(strategy);
  }

  /** The identity behind a header that `verify` has accepted and that has not expired since. */
  recall(authorization: string, now: number): Identity | undefined {
    const known = this.verified.get(authorization);
    return known && now < known.until ? known.identity : undefined;
  }

  async verify(authorization: string, now: number): Promise<Identity> {
    const claims = await this.signedClaims(authorization);
    const { exp, nbf } = claims;
    if (typeof exp !== 'number') throw unauthorized('the token has no expiry');
    if (exp * 1000 <= now) throw unauthorized('the token has expired');
    if (typeof nbf === 'number' && nbf * 1000 > now + NOT_BEFORE_LEEWAY_MS)
      throw unauthorized('the token is not valid yet');
    const identity = identityOf(claims, this.options.claims);
    if (!identity) throw unauthorized('the token has no usable subject or tenant');
    this.verified.set(authorization, { identity, until: Math.min(exp * 1000, now + REMEMBER_MS) });
    return identity;
  }

  private signedClaims(authorization: string): Promise<Claims> {
    return new Promise((resolve, reject) => {
      const refuse = (reason: unknown) =>
        reject(reason instanceof Problem ? reason : unauthorized(reason));
      const settle = (error: unknown, claims: Claims | false, reason: unknown) => {
        if (claims) resolve(claims);
        else refuse(error ?? reason);
      };
      const authenticate = this.passport.authenticate(
        'jwt',
        { session: false },
        settle,
      ) as Middleware;
      authenticate({ headers: { authorization } }, {}, refuse);
    });
  }
}
