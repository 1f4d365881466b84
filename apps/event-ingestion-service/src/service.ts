import {
  busChecks,
  busEntities,
  busMigrations,
  fillEmptyQueue,
  unitEntities,
  unitMigrations,
} from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { flatErrors } from '@assay/problem-details';
import { AppModule } from './app.module';
import { EventTally, RejectionCount } from './arrivals/arrivals.entities';
import { ErasureRecord } from './erasure/erasure.entity';
import { EventEntity } from './intake/event.entity';
import { Events1766000002000 } from './migrations/1766000002000-events';
import { Arrivals1797800002001 } from './migrations/1797800002001-arrivals';
import { SpanClaims1797800002100 } from './migrations/1797800002100-span-claims';
import { SpanClaim } from './otlp/span-claim.entity';
import { IngestionSettings } from './settings';

export const ingestionService: ServiceDefinition = {
  name: 'event-ingestion-service',
  description: 'Records what happened, and publishes it to the other services.',
  basePath: '/api/v1',
  defaultPort: 3002,
  module: AppModule,
  settings: IngestionSettings,
  errors: flatErrors,
  database: {
    schema: 'ingestion',
    entities: [
      ...busEntities,
      ...unitEntities,
      ErasureRecord,
      EventEntity,
      EventTally,
      RejectionCount,
      SpanClaim,
    ],
    migrations: [
      ...busMigrations,
      ...unitMigrations,
      Events1766000002000,
      Arrivals1797800002001,
      SpanClaims1797800002100,
    ],
    afterMigrations: fillEmptyQueue,
  },
  checks: busChecks,
};
