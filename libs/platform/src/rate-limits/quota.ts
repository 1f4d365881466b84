import { rateLimited } from '@assay/problem-details';
import type { FastifyReply } from 'fastify';
import type { PlatformSettings } from '../settings/platform-settings';

export interface RateRule {
  name: string;
  windowSeconds: number;
  /** Takes the service's own settings class. */
  limit(settings: PlatformSettings): number;
}

/** Where one key stands under one rule. */
export interface Quota {
  rule: RateRule;
  allowed: boolean;
  limit: number;
  remaining: number;
  resetSeconds: number;
}

/** Sends the `RateLimit-*` headers, which follow the tightest of a request's quotas. */
export function reportQuota(
  reply: FastifyReply,
  { rule, allowed, limit, remaining, resetSeconds }: Quota,
): void {
  const policy = `${limit};w=${rule.windowSeconds}`;
  const earlier = reply.getHeader('ratelimit-policy');
  reply.header('ratelimit-policy', earlier ? `${String(earlier)}, ${policy}` : policy);
  if (!earlier || !allowed || remaining < Number(reply.getHeader('ratelimit-remaining'))) {
    reply
      .header('ratelimit-limit', limit)
      .header('ratelimit-remaining', remaining)
      .header('ratelimit-reset', resetSeconds);
  }
}

export function enforceQuota(reply: FastifyReply, quota: Quota): void {
  reportQuota(reply, quota);
  if (!quota.allowed) throw rateLimited('Too many requests', quota.resetSeconds);
}
