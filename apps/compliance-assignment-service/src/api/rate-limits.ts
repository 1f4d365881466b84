import type { RouteRateRule } from '@assay/platform';
import type { ComplianceSettings } from '../settings';

type LimitName = Extract<keyof ComplianceSettings, `RATE_LIMIT_${string}`>;

const perTenant = (name: LimitName, windowSeconds = 60): RouteRateRule => ({
  name,
  per: 'tenant',
  counting: 'exact',
  windowSeconds,
  limit: (settings: ComplianceSettings) => settings[name],
});

export const CREATE_LIMIT = perTenant('RATE_LIMIT_CREATE');
export const ACTIVATE_LIMIT = perTenant('RATE_LIMIT_ACTIVATE');
export const REPORT_LIMIT = perTenant('RATE_LIMIT_REPORT');
export const WINDOWS_LIMIT = perTenant('RATE_LIMIT_WINDOWS');
export const SUGGEST_LIMITS = [
  perTenant('RATE_LIMIT_SUGGEST'),
  perTenant('RATE_LIMIT_SUGGEST_PER_DAY', 86_400),
];
export const DEFAULT_LIMIT = { ...perTenant('RATE_LIMIT_DEFAULT'), counting: 'local' as const };
