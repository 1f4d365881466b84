import type { Caller } from '@assay/auth';
import type { Quota, RateLimiter, RateRule, RouteRateRule } from '@assay/platform';
import { rateLimited, tooLarge } from '@assay/problem-details';
import type { AssignmentSettings } from '../settings';
import type { Unit } from './eligibility';

export const PER_CALLER: RouteRateRule = {
  name: 'caller',
  per: 'caller',
  counting: 'local',
  windowSeconds: 60,
  limit: (settings: AssignmentSettings) => settings.RATE_LIMIT_ASSIGNMENTS_PER_CALLER,
};

export const PER_UNIT: RateRule = {
  name: 'unit',
  windowSeconds: 60,
  limit: (settings: AssignmentSettings) => settings.RATE_LIMIT_ASSIGNMENTS_PER_UNIT,
};

/** So many units of a batch count as one request, which is roughly what they cost the service. */
const UNITS_PER_REQUEST = 10;

export const limitKeyOf = (tenantId: string, unitId: string): string => `${tenantId}\n${unitId}`;

export const takeForUnit = (limiter: RateLimiter, tenantId: string, { id }: Unit): Quota =>
  limiter.take(PER_UNIT, limitKeyOf(tenantId, id));

/**
 * Counts a batch beyond the one request that the gate has counted, or throws. Gives what the caller
 * has left, if that has changed.
 */
export function chargeBatch(
  limiter: RateLimiter,
  { tenantId, subject }: Caller,
  units: Unit[],
): number | undefined {
  const cost = Math.ceil(units.length / UNITS_PER_REQUEST);
  const takeForCaller = () => limiter.take(PER_CALLER, `${tenantId}\n${subject}`);
  // The second request shows whether the rest fit, so a refused batch uses up no more than two.
  let quota = cost > 1 ? takeForCaller() : undefined;
  if (quota && cost > quota.limit)
    throw tooLarge(
      `The rate limit allows at most ${quota.limit * UNITS_PER_REQUEST} units a minute: send fewer at a time`,
    );
  if (quota && (!quota.allowed || quota.remaining < cost - 2))
    throw rateLimited(`Too many requests: this batch counts as ${cost}`, quota.resetSeconds);
  for (let taken = 2; taken < cost; taken++) quota = takeForCaller();

  const seen = new Set<string>();
  for (const [index, unit] of units.entries()) {
    if (seen.has(unit.id)) continue;
    seen.add(unit.id);
    const { allowed, resetSeconds } = takeForUnit(limiter, tenantId, unit);
    if (!allowed) throw rateLimited(`Too many requests for units[${index}].unit_id`, resetSeconds);
  }
  return quota?.remaining;
}
