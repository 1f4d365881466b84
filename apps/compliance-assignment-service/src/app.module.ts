import { DeadLettersModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AssignmentsModule } from './assignments/assignments.module';
import { CompletionsModule } from './completions/completions.module';
import { DirectoryModule } from './directory/directory.module';
import { ImportsModule } from './imports/imports.module';
import { NotificationsModule } from './notifications/notifications.module';
import { ReportsModule } from './reports/reports.module';
import { SuggestionsModule } from './suggestions/suggestions.module';
import { WindowsModule } from './windows/windows.module';
import { WritesModule } from './writes/writes.module';

/** Each feature imports only from those before it. */
@Module({
  imports: [
    WritesModule,
    DirectoryModule,
    AssignmentsModule,
    WindowsModule,
    CompletionsModule,
    ImportsModule,
    NotificationsModule,
    ReportsModule,
    SuggestionsModule,
    DeadLettersModule.under('/api/v1', ['compliance_admin', 'auditor']),
  ],
})
export class AppModule {}
