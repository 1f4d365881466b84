import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { DirectoryModule } from '../directory/directory.module';
import { WindowsModule } from '../windows/windows.module';
import { WritesModule } from '../writes/writes.module';
import { CompletionsController } from './completions.controller';
import { CompletionsService } from './completions.service';
import { CourseEventsConsumer } from './course-events.consumer';
import { WaitingActivityJob } from './waiting-activity.job';

/** The starts and completions of courses, as the API and events report them. */
@Module({
  imports: [AssignmentsModule, BusModule, DirectoryModule, WindowsModule, WritesModule],
  controllers: [CompletionsController],
  providers: [CompletionsService, CourseEventsConsumer, WaitingActivityJob],
})
export class CompletionsModule {}
