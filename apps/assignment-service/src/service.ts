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
import { StoredAssignment } from './assignments/assignment.entity';
import { Experiment, Variant } from './experiments/experiment.entity';
import { HistoryEntry } from './experiments/history/history-entry.entity';
import { Override } from './experiments/overrides/override.entity';
import { Experiments1766000001000 } from './migrations/1766000001000-experiments';
import { Results1766000001001 } from './migrations/1766000001001-results';
import { ExperimentOptions1797800001000 } from './migrations/1797800001000-experiment-options';
import { FactsAndTallies1797800001001 } from './migrations/1797800001001-facts-and-tallies';
import { GuardrailCheck } from './results/guardrail-check.entity';
import { Prompts1797800001002 } from './migrations/1797800001002-prompts';
import { ExperimentWatches1798000000021 } from './migrations/1798000000021-experiment-watches';
import { AnswerIds1798000000061 } from './migrations/1798000000061-answer-ids';
import { FactsByAnswer1798000000062 } from './migrations/1798000000062-facts-by-answer';
import { ExperimentWatch } from './results/news/experiment-watch.entity';
import { Prompt, PromptVersion } from './prompts/prompt.entity';
import { AssignmentSettings } from './settings';
import { tallyEntities } from './tallies/tallies.entities';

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
    entities: [
      ...busEntities,
      ...unitEntities,
      Experiment,
      Variant,
      HistoryEntry,
      Override,
      Prompt,
      PromptVersion,
      StoredAssignment,
      ...tallyEntities,
      GuardrailCheck,
      ExperimentWatch,
    ],
    migrations: [
      ...busMigrations,
      ...unitMigrations,
      Experiments1766000001000,
      Results1766000001001,
      ExperimentOptions1797800001000,
      FactsAndTallies1797800001001,
      Prompts1797800001002,
      ExperimentWatches1798000000021,
      AnswerIds1798000000061,
      FactsByAnswer1798000000062,
    ],
    afterMigrations: fillEmptyQueue,
  },
  checks: busChecks,
};
