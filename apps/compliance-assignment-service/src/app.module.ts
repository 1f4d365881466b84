import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AssignmentsController } from './assignments/assignments.controller';
import { AssignmentsService } from './assignments/assignments.service';
import { Announcer } from './audit/announcer';
import { AuditController } from './audit/audit.controller';
import { AuditService } from './audit/audit.service';
import { CompletionsController } from './completions/completions.controller';
import { CompletionsService } from './completions/completions.service';
import { CourseEventsConsumer } from './completions/course-events.consumer';
import { CoursesController } from './courses/courses.controller';
import { CoursesService } from './courses/courses.service';
import { DirectoryController } from './directory/directory.controller';
import { GroupsService } from './directory/groups.service';
import { OrgUnitsService } from './directory/org-units.service';
import { UsersService } from './directory/users.service';
import { ImportsController } from './imports/imports.controller';
import { ImportsService } from './imports/imports.service';
import { DeliveryJob } from './notifications/delivery.job';
import { NotificationsController } from './notifications/notifications.controller';
import { NotificationsService } from './notifications/notifications.service';
import { ReportsController } from './reports/reports.controller';
import { ReportsService } from './reports/reports.service';
import { RosterJob } from './roster/roster.job';
import { PreviewController } from './schedules/preview.controller';
import { StandingController } from './standing/standing.controller';
import { StandingService } from './standing/standing.service';
import { StepsJob } from './steps/steps.job';
import { ModelDrafter } from './suggestions/model-drafter';
import { SuggestionsController } from './suggestions/suggestions.controller';
import { SuggestionsService } from './suggestions/suggestions.service';
import { ExceptionsService } from './windows/exceptions.service';
import { WindowsController } from './windows/windows.controller';
import { WindowsService } from './windows/windows.service';
import { Idempotency } from './writes/idempotency';
import { Writes } from './writes/writes';

@Module({
  imports: [BusModule.under('/api/v1', ['compliance_admin', 'auditor'])],
  controllers: [
    AssignmentsController,
    AuditController,
    CompletionsController,
    CoursesController,
    DirectoryController,
    ImportsController,
    NotificationsController,
    PreviewController,
    ReportsController,
    StandingController,
    SuggestionsController,
    WindowsController,
  ],
  providers: [
    Announcer,
    AssignmentsService,
    AuditService,
    CompletionsService,
    CourseEventsConsumer,
    CoursesService,
    DeliveryJob,
    ExceptionsService,
    GroupsService,
    Idempotency,
    ImportsService,
    ModelDrafter,
    NotificationsService,
    OrgUnitsService,
    ReportsService,
    RosterJob,
    StandingService,
    StepsJob,
    SuggestionsService,
    UsersService,
    WindowsService,
    Writes,
  ],
})
export class AppModule {}
