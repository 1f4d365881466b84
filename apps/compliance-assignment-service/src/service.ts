import { busMigrations } from '@assay/events';
import type { ServiceDefinition } from '@assay/platform';
import { complianceErrors } from './api/errors';
import { DEFAULT_LIMIT } from './api/rate-limits';
import { AppModule } from './app.module';
import { Assignment } from './assignments/assignment.entity';
import { AuditEntry } from './audit/audit-entry.entity';
import { Course } from './courses/course.entity';
import { Group, OrgUnit, Person } from './directory/directory.entities';
import { Directory1766000003000 } from './migrations/1766000003000-directory';
import { Assignments1766000003001 } from './migrations/1766000003001-assignments';
import { WaitingActivity1766000003002 } from './migrations/1766000003002-waiting-activity';
import { ComplianceSettings } from './settings';

export const complianceService: ServiceDefinition = {
  name: 'compliance-assignment-service',
  description: "Keeps people's required training current.",
  basePath: '/api/v1',
  defaultPort: 3003,
  module: AppModule,
  settings: ComplianceSettings,
  errors: complianceErrors,
  database: {
    schema: 'compliance',
    entities: [Assignment, AuditEntry, Course, Group, OrgUnit, Person],
    migrations: [
      ...busMigrations,
      Directory1766000003000,
      Assignments1766000003001,
      WaitingActivity1766000003002,
    ],
  },
  requiresTenantHeader: true,
  defaultRateLimit: DEFAULT_LIMIT,
};
