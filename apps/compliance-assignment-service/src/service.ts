import { busChecks, busEntities, busMigrations, fillEmptyQueue } from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { complianceErrors } from './api/errors';
import { DEFAULT_LIMIT } from './api/rate-limits';
import { AppModule } from './app.module';
import { Assignment, Pause } from './assignments/assignment.entity';
import { Completion, CourseStartRecord, WaitingActivity } from './completions/completions.entities';
import { Course } from './directory/courses/course.entity';
import {
  Group,
  GroupMember,
  OrgLink,
  OrgUnit,
  Person,
  Placement,
} from './directory/directory.entities';
import { Directory1766000003000 } from './migrations/1766000003000-directory';
import { Assignments1766000003001 } from './migrations/1766000003001-assignments';
import { WaitingActivity1766000003002 } from './migrations/1766000003002-waiting-activity';
import { mailServerCheck } from './notifications/mail-server.check';
import { Notification } from './notifications/notification.entity';
import { ComplianceSettings } from './settings';
import { RosterTask } from './windows/roster/roster-task.entity';
import { FormerTerms, TrainingWindow } from './windows/windows.entities';
import { IdempotencyKey } from './writes/idempotency-key.entity';

export const complianceService: ServiceDefinition = {
  name: 'compliance-assignment-service',
  description: "Keeps people's required training current.",
  basePath: '/api/v1',
  defaultPort: 3003,
  module: AppModule,
  settings: ComplianceSettings,
  errors: complianceErrors,
  fieldNames: 'camelCase',
  database: {
    schema: 'compliance',
    entities: [
      ...busEntities,
      Assignment,
      Completion,
      Course,
      CourseStartRecord,
      FormerTerms,
      Group,
      GroupMember,
      IdempotencyKey,
      Notification,
      OrgLink,
      OrgUnit,
      Pause,
      Person,
      Placement,
      RosterTask,
      TrainingWindow,
      WaitingActivity,
    ],
    migrations: [
      ...busMigrations,
      Directory1766000003000,
      Assignments1766000003001,
      WaitingActivity1766000003002,
    ],
    afterMigrations: fillEmptyQueue,
  },
  checks: [...busChecks, mailServerCheck],
  // One at a time, a completion, a transfer and the making of windows never miss each other.
  writes: { oneAtATime: true, versionMismatch: { status: 409, code: 'version_mismatch' } },
  requiresTenantHeader: true,
  defaultRateLimit: DEFAULT_LIMIT,
};
