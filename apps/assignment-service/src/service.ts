import { busMigrations } from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { flatErrors } from '@assay/problem-details';
import { AppModule } from './app.module';
import { Experiment, Variant } from './experiments/experiment.entity';
import { HistoryEntry } from './history/history-entry.entity';
import { Experiments1766000001000 } from './migrations/1766000001000-experiments';
import { Results1766000001001 } from './migrations/1766000001001-results';
import { Override } from './overrides/override.entity';
import { AssignmentSettings } from './settings';

export const assignmentService: ServiceDefinition = {
  name: 'assignment-service',
  description: 'Gives each unit a model or prompt variant, and says which variant wins.',
  basePath: '/api/v1',
  defaultPort: 3001,
  module: AppModule,
  settings: AssignmentSettings,
  errors: flatErrors,
  database: {
    schema: 'assignment',
    entities: [Experiment, Variant, HistoryEntry, Override],
    migrations: [...busMigrations, Experiments1766000001000, Results1766000001001],
  },
};
