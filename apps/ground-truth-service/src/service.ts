import { busChecks, busEntities, busMigrations, fillEmptyQueue } from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { AppModule } from './app.module';
import { StoredTurn } from './capture/turn.entity';
import { Dataset } from './datasets/dataset.entity';
import { nestedErrors } from './errors';
import { Snapshot, SnapshotItem } from './exports/snapshot.entity';
import { Import } from './imports/import.entity';
import { BlindReview, Item, Origin, Revision, UnsavedAnswer } from './items/item.entity';
import { judgeCheck } from './judge/judge.check';
import { JudgeCalls, JudgeDay, JudgedAnswer } from './judge/judge.entities';
import { GroundTruth1766000004000 } from './migrations/1766000004000-ground-truth';
import { BackfillsAreNotEdits1797800004000 } from './migrations/1797800004000-backfills-are-not-edits';
import { EditableItems1798000000040 } from './migrations/1798000000040-editable-items';
import { Rubrics1798000000050 } from './migrations/1798000000050-rubrics';
import { ScoredReviews1798000000051 } from './migrations/1798000000051-scored-reviews';
import { ReviewQueues1798000000052 } from './migrations/1798000000052-review-queues';
import { WholeAnswers1798000000060 } from './migrations/1798000000060-whole-answers';
import { Judge1798000000070 } from './migrations/1798000000070-judge';
import { Runs1798000000080 } from './migrations/1798000000080-runs';
import { Refusal } from './refusals/refusal.entity';
import { Run, RunItem } from './runs/run.entity';
import { GroundTruthSettings } from './settings';
import { complianceCheck } from './training/compliance.check';

export const groundTruthService: ServiceDefinition = {
  name: 'ground-truth-service',
  description: "Turns experts' reviews into evaluation sets.",
  basePath: '/v1',
  defaultPort: 3004,
  module: AppModule,
  settings: GroundTruthSettings,
  errors: nestedErrors,
  fieldNames: 'camelCase',
  database: {
    schema: 'ground_truth',
    entities: [
      ...busEntities,
      BlindReview,
      Dataset,
      Import,
      Item,
      JudgeCalls,
      JudgeDay,
      JudgedAnswer,
      Origin,
      Refusal,
      Revision,
      Run,
      RunItem,
      Snapshot,
      SnapshotItem,
      StoredTurn,
      UnsavedAnswer,
    ],
    migrations: [
      ...busMigrations,
      GroundTruth1766000004000,
      BackfillsAreNotEdits1797800004000,
      EditableItems1798000000040,
      Rubrics1798000000050,
      ScoredReviews1798000000051,
      ReviewQueues1798000000052,
      WholeAnswers1798000000060,
      Judge1798000000070,
      Runs1798000000080,
    ],
    afterMigrations: fillEmptyQueue,
  },
  checks: [...busChecks, complianceCheck, judgeCheck],
  writes: { versionMismatch: { status: 412, code: 'etag_mismatch' } },
  devUser: { tenantId: 'demo', roles: ['sme'] },
};
