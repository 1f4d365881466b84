import { busMigrations, BusSettings } from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { flatErrors } from '@assay/problem-details';
import { AppModule } from './app.module';

export const complianceService: ServiceDefinition = {
  name: 'compliance-assignment-service',
  description: "Keeps people's required training current.",
  basePath: '/api/v1',
  defaultPort: 3003,
  module: AppModule,
  settings: BusSettings,
  errors: flatErrors,
  database: { schema: 'compliance', entities: [], migrations: busMigrations },
};
