import { busMigrations } from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { AppModule } from './app.module';
import { Dataset } from './datasets/dataset.entity';
import { nestedErrors } from './errors';
import { GroundTruth1766000004000 } from './migrations/1766000004000-ground-truth';
import { Refusal } from './refusals/refusal.entity';
import { GroundTruthSettings } from './settings';
import { Snapshot } from './snapshots/snapshot.entity';

export const groundTruthService: ServiceDefinition = {
  name: 'ground-truth-service',
  description: "Turns experts' reviews into evaluation sets.",
  basePath: '/v1',
  defaultPort: 3004,
  module: AppModule,
  settings: GroundTruthSettings,
  errors: nestedErrors,
  database: {
    schema: 'ground_truth',
    entities: [Dataset, Refusal, Snapshot],
    migrations: [...busMigrations, GroundTruth1766000004000],
  },
  devUser: { tenantId: 'demo', roles: ['sme'] },
};
