import {
  authorize,
  type Caller,
  type Identity,
  isName,
  resolveCaller,
  TokenVerifier,
} from '@assay/auth';
import { unauthorized } from '@assay/problem-details';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isApiKey, keyIn } from '../api-keys/key-text';
import { KeyVerifier } from '../api-keys/key-verifier';
import { Clock } from '../clock';
import { enforceQuota } from '../rate-limits/quota';
import { RateLimiter } from '../rate-limits/rate-limiter';
import { SERVICE, type ServiceDefinition } from '../service-definition';
import { PlatformSettings } from '../settings/platform-settings';
import type { RoutePolicy, RouteRateRule } from './route-policy';

function asBearer(authorization: string): string {
  const credentials = /^Basic (.+)$/i.exec(authorization)?.[1];
  return credentials
    ? `Bearer ${Buffer.from(credentials, 'base64').toString().replace(/:.*/s, '')}`
    : authorization;
}

const keyOf = (rule: RouteRateRule, { tenantId, subject }: Caller) =>
  rule.per === 'tenant' ? tenantId : `${tenantId}\n${subject}`;

/**
 * Authentication, tenant, roles and rate limits. It runs as a Fastify hook rather than a Nest
 * guard, because a guard runs only after the body has been read and parsed.
 */
@Injectable()
export class Gate {
  private readonly verifier: TokenVerifier;

  constructor(
    @Inject(SERVICE) private readonly service: ServiceDefinition,
    private readonly settings: PlatformSettings,
    private readonly limiter: RateLimiter,
    private readonly keys: KeyVerifier,
    private readonly clock: Clock,
  ) {
    this.verifier = new TokenVerifier(settings.tokens);
  }

  /** Throws or rejects to refuse. A known token or key on a hot route passes without a promise. */
  admit(
    request: FastifyRequest,
    reply: FastifyReply,
    policy: RoutePolicy,
  ): Promise<void> | undefined {
    if (policy.access === 'public') return undefined;
    const header = request.headers.authorization;
    if (header !== undefined)
      return this.admitWith(policy.basicAuth ? asBearer(header) : header, request, reply, policy);
    if (policy.tokenFrom) return undefined;
    return this.admitAs(this.devIdentity(request), request, reply, policy);
  }

  /** Once the body is read, for a request that `admit` let pass because of `tokenFrom`. */
  async admitLate(
    request: FastifyRequest,
    reply: FastifyReply,
    policy: RoutePolicy,
  ): Promise<void> {
    if (request.caller) return;
    const token = policy.tokenFrom?.(request);
    if (typeof token !== 'string') throw unauthorized('no token, in a header or elsewhere');
    await this.admitWith(`Bearer ${token}`, request, reply, policy);
  }

  private admitWith(
    authorization: string,
    request: FastifyRequest,
    reply: FastifyReply,
    policy: RoutePolicy,
  ): Promise<void> | undefined {
    const now = this.clock.nowMs();
    const key = keyIn(authorization);
    const verifier = key ? this.keys : this.verifier;
    const known = verifier.recall(key ?? authorization, now);
    if (known) return this.admitAs(known, request, reply, policy);
    return verifier
      .verify(key ?? authorization, now)
      .then((identity) => this.admitAs(identity, request, reply, policy));
  }

  private devIdentity(request: FastifyRequest): Identity {
    const subject = request.headers['x-user-id'];
    if (!this.settings.AUTH_DEV_HEADERS || !this.service.devUser || !isName(subject))
      throw unauthorized('no Authorization header');
    return { ...this.service.devUser, subject };
  }

  private admitAs(
    identity: Identity,
    request: FastifyRequest,
    reply: FastifyReply,
    policy: RoutePolicy,
  ): Promise<void> | undefined {
    const caller = resolveCaller(identity, request.headers['x-tenant-id'] as string | undefined, {
      headerRequired:
        this.service.requiresTenantHeader === true && policy.access !== 'authenticated',
      // A key opens one tenant, whatever the settings say.
      trustedSubjects:
        policy.trustedServices && !isApiKey(identity) ? this.settings.TRUSTED_SERVICES : [],
    });
    request.caller = caller;
    const fallback = this.service.defaultRateLimit ? [this.service.defaultRateLimit] : [];
    try {
      authorize(caller, policy.access);
    } catch (refusal) {
      // Someone who may not use a route must not be able to spend its quota.
      for (const rule of fallback)
        enforceQuota(reply, this.limiter.take(rule, keyOf(rule, caller)));
      throw refusal;
    }
    return this.limit(policy.rateLimits ?? fallback, caller, reply);
  }

  private limit(
    rules: RouteRateRule[],
    caller: Caller,
    reply: FastifyReply,
  ): Promise<void> | undefined {
    for (const [index, rule] of rules.entries()) {
      if (rule.counting === 'exact') {
        return this.limiter.takeExact(rule, keyOf(rule, caller)).then((quota) => {
          enforceQuota(reply, quota);
          return this.limit(rules.slice(index + 1), caller, reply);
        });
      }
      enforceQuota(reply, this.limiter.take(rule, keyOf(rule, caller)));
    }
    return undefined;
  }
}
