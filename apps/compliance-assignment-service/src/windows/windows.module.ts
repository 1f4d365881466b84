import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { DirectoryModule } from '../directory/directory.module';
import { WritesModule } from '../writes/writes.module';
import { ExceptionsService } from './exceptions.service';
import { RosterTriggers } from './roster/roster-triggers';
import { RosterJob } from './roster/roster.job';
import { WindowsController } from './windows.controller';
import { WindowsService } from './windows.service';

/** A window is one person's time for one occurrence of an assignment. */
@Module({
  imports: [AssignmentsModule, DirectoryModule, WritesModule],
  controllers: [WindowsController],
  providers: [ExceptionsService, RosterJob, RosterTriggers, WindowsService],
})
export class WindowsModule {}
