import { unitKey, type UnitReference } from '@assay/events';
import type { RateRule } from '@assay/platform';
import type { IngestionSettings } from '../settings';

export const PER_UNIT: RateRule = {
  name: 'unit',
  windowSeconds: 60,
  limit: (settings: IngestionSettings) => settings.RATE_LIMIT_EVENTS_PER_UNIT,
};

export const limitKeyOf = (tenantId: string, unit: UnitReference): string =>
  `${tenantId}\n${unitKey(unit)}`;
