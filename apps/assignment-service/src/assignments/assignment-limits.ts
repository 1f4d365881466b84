import type { RateRule, RouteRateRule } from '@assay/platform';
import type { AssignmentSettings } from '../settings';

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
