import { BusSettings, TOPICS } from '@assay/events';
import { NumberField } from '@assay/platform';

const perMinute = { optional: true, integer: true, min: 1 };

export class AssignmentSettings extends BusSettings {
  @NumberField(perMinute) RATE_LIMIT_ASSIGNMENTS_PER_UNIT = 100;
  @NumberField(perMinute) RATE_LIMIT_ASSIGNMENTS_PER_CALLER = 10_000;
  @NumberField({ optional: true, integer: true, min: 1, max: 36_500 }) FACT_RETENTION_DAYS = 30;

  override get topics(): string[] {
    return [TOPICS.events, TOPICS.experiments];
  }
}
