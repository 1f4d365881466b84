import { Module } from '@nestjs/common';
import { DirectoryModule } from '../directory/directory.module';
import { WritesModule } from '../writes/writes.module';
import { AssignmentsController } from './assignments.controller';
import { AssignmentsService } from './assignments.service';
import { PreviewController } from './schedules/preview.controller';

/** Who must take which course, and on what schedule. */
@Module({
  imports: [DirectoryModule, WritesModule],
  controllers: [AssignmentsController, PreviewController],
  providers: [AssignmentsService],
  exports: [AssignmentsService],
})
export class AssignmentsModule {}
