import { busMigrations, BusSettings } from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { flatErrors } from '@assay/problem-details';
import { AppModule } from './app.module';

export const groundTruthService: ServiceDefinition = {
  name: 'ground-truth-service',
  description: "Turns experts' reviews into evaluation sets.",
  basePath: '/v1',
  defaultPort: 3004,
  module: AppModule,
  settings: BusSettings,
  errors: flatErrors,
  database: { schema: 'ground_truth', entities: [], migrations: busMigrations },
};
