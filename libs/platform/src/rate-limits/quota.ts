import { rateLimited } from '@assay/problem-details';
import type { FastifyReply } from 'fastify';
import type { PlatformSettings } from '../settings/platform-settings';

export interface RateRule {
  name: string;
  windowSeconds: number;
  /** Takes the service's own settings class. */
  limit(settings: PlatformSettings): number;
  /** What a 429 says, if not "Too many requests". */
  message?: string;
}

/** Where one key stands under one rule. */
export interface Quota {
  rule: RateRule;
  allowed: boolean;
  limit: number;
  remaining: number;
  resetSeconds: number;
}

/** Sends the `RateLimit-*` headers, which follow the tightest quota, and throws if it is spent. */
export function enforceQuota(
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
  if (!allowed) throw rateLimited(rule.message ?? 'Too many requests', resetSeconds);
}
