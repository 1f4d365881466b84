import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { DirectoryModule } from '../directory/directory.module';
import { ReportsModule } from '../reports/reports.module';
import { WindowsModule } from '../windows/windows.module';
import { ModelDrafter } from './model-drafter';
import { SuggestionsController } from './suggestions.controller';
import { SuggestionsService } from './suggestions.service';

/** Drafts an assignment for the training that an org unit lacks. */
@Module({
  imports: [AssignmentsModule, DirectoryModule, ReportsModule, WindowsModule],
  controllers: [SuggestionsController],
  providers: [ModelDrafter, SuggestionsService],
})
export class SuggestionsModule {}
