import type { RouteRateRule } from '@assay/platform';
import type { AssignmentSettings } from '../settings';

/** A product may read a prompt after each assignment, so it gets as many reads, counted apart. */
export const PROMPT_READS: RouteRateRule = {
  name: 'prompt-reads',
  per: 'caller',
  counting: 'local',
  windowSeconds: 60,
  limit: (settings: AssignmentSettings) => settings.RATE_LIMIT_ASSIGNMENTS_PER_CALLER,
};
